const { readFileSync } = require("node:fs");
const lingp = require("lingp");
const slim = require("lingp/slim");

import("./checks.js")
  .then(({ bothEntries }) => bothEntries(lingp, slim, readFileSync(require.resolve("lingp/lingp.wasm"))))
  .then((report) => console.log(JSON.stringify(report)));
