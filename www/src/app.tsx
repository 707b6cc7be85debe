import type { LingpError } from "lingp/slim";
import { useEffect } from "preact/hooks";
import { ExperimentView } from "./experiment/view.tsx";
import { VIEWS, currentView, linkTo } from "./link/route.ts";
import { MethodView } from "./method/view.tsx";
import { PlantView } from "./plant/view.tsx";
import { CopyButton } from "./ui/copy-button.tsx";
import { Problem } from "./ui/layout.tsx";
import { dark } from "./ui/theme.ts";

const PAGES = {
  experiment: { title: "Experiment", Content: ExperimentView },
  "how-it-works": { title: "How it works", Content: MethodView },
  "your-plant": { title: "Your plant", Content: PlantView },
};

function Header() {
  return (
    <header class="masthead">
      <span class="brand">
        <img src="icon.svg" alt="" width="26" height="26" />
        lingp
      </span>
      <nav aria-label="Views">
        {VIEWS.map((view) => (
          <a href={linkTo(view)} aria-current={view === currentView.value ? "page" : undefined}>
            {PAGES[view].title}
          </a>
        ))}
        <a href="manual/index.html">Manual</a>
      </nav>
      <div class="actions">
        <CopyButton label="Copy link" text={() => new URL(linkTo(currentView.value), location.href).href} />
        <button type="button" onClick={() => (dark.value = !dark.value)}>
          {dark.value ? "Light theme" : "Dark theme"}
        </button>
      </div>
    </header>
  );
}

export function App() {
  const { title, Content } = PAGES[currentView.value];
  useEffect(() => {
    document.title = `${title} · lingp`;
  }, [title]);
  return (
    <>
      <Header />
      <main>
        <Content />
      </main>
      <footer>
        Everything runs in this browser, and nothing leaves it. The method is from Truong X. Nghiem,{" "}
        <cite>Linearized Gaussian Processes for Fast Data-driven Model Predictive Control</cite>.
      </footer>
    </>
  );
}

export function Unavailable({ error }: { error: LingpError }) {
  return (
    <main>
      <h1>lingp cannot run here</h1>
      {error.code === "unsupported" ? (
        <Problem>
          This page computes in WebAssembly with SIMD, which this browser lacks, has switched off, or has in too early a
          form. It needs Chrome or Edge 115, Firefox 89 or Safari 16.4. In a newer browser, a lockdown or
          enhanced-security mode may disable it.
        </Problem>
      ) : (
        <Problem>{error.message} Reload the page to try again.</Problem>
      )}
    </main>
  );
}
