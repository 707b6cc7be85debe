// npm's `prepare`. Packing, publishing and installing from a git URL need the package; a checkout's own `npm ci` does not.
import { resolve, sep } from "node:path";
import { buildPackage } from "./build/package.mjs";
import { root } from "./shell.mjs";

const calledFromCheckout = (resolve(process.env.INIT_CWD ?? ".") + sep).startsWith(root + sep);
const installing = ["ci", "install"].includes(process.env.npm_command ?? "");
if (!(calledFromCheckout && installing)) await buildPackage();
