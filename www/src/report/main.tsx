// The page that `lingp fit --report` writes. scripts/build/report.mjs makes one file of it.
import { render } from "preact";
import "../styles/index.css";
import { followTheme } from "../ui/theme.ts";
import { Report } from "./view.tsx";

const data = JSON.parse(document.getElementById("data")!.textContent);
document.title = data.title;
followTheme();
render(<Report data={data} />, document.getElementById("app")!);
