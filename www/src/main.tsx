import type { LingpError } from "lingp/slim";
import { render } from "preact";
import { App, Unavailable } from "./app.tsx";
import { followAddress } from "./link/route.ts";
import { followTheme } from "./ui/theme.ts";
import { wasmReady } from "./work/wasm.ts";

followTheme();
followAddress();

const root = document.getElementById("app")!;
wasmReady.then(
  () => render(<App />, root),
  (error: LingpError) => render(<Unavailable error={error} />, root),
);
