import * as lingp from "../node_modules/lingp/pkg/index.js";
import { closedLoop } from "./checks.js";

postMessage(closedLoop(lingp));
