export const STEPS = {
  log: { step: 1, title: "Load a log" },
  signals: { step: 2, title: "Mark the signals" },
  fit: { step: 3, title: "Fit and check a model" },
  limits: { step: 4, title: "Set limits" },
  loop: { step: 5, title: "Try the loop on the model" },
  downloads: { step: 6, title: "Take it with you" },
};
