import * as lingp from "lingp";
import { closedLoop } from "./checks.js";

postMessage(closedLoop(lingp));
