// Builds the package where npm installs it from a git URL. That is the job of a `prepare` script, but npm warns of one
// in a tarball too. So this is `postprepare`, which runs only after an `npm install` in the repository itself.
import { buildPackage } from "./build/package.mjs";

// npm sets this for the install in its clone. A checkout's own install needs no build, and pnpm runs `prepack`.
if (process.env._PACOTE_NO_PREPARE_) await buildPackage();
