import * as lingp from "lingp";
import * as slim from "lingp/slim";
import { bothEntries } from "./checks.js";

console.log(JSON.stringify(await bothEntries(lingp, slim, import.meta.resolve("lingp/lingp.wasm"))));
