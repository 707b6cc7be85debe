/**
 * For each folder, its parts from the lowest to the highest. A part may use only those before it.
 *
 * Every subfolder must be listed. A file may be, as in "step.rs". Those that are not stand last, side by side.
 * To order a part's inside too, give it a row of its own.
 */
export const LAYERS = {
  src: "base saved signals dynamics models log identify model problem scp control runtime experiment bindings".split(
    " ",
  ),
  "src/control":
    `settings.rs rows.rs loops.rs plausible estimate margins tune design.rs policy.rs fence.rs reserve.rs easing.rs
    request.rs result.rs setup.rs target.rs switching supervise plans.rs detour memory.rs margin_stages.rs learn
    starts.rs sample.rs preparation.rs planner.rs controller.rs adapt.rs probing.rs`.split(/\s+/),
  "www/src": "format.ts work link ui charts live sweep experiment method plant styles report".split(" "),
};
