// The page's own style and script. Neither holds anything from the results.

export const STYLE = `
:root { color-scheme: only light; --line: #d9dde1; --quiet: #59636c; }
* { box-sizing: border-box; }
body { max-width: 68rem; margin: 0 auto; padding: 1.5rem 1rem 4rem; font: 15px/1.5 system-ui, sans-serif;
  color: #1a1a1a; background: #fff; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.7rem; line-height: 1.25; }
h2 { margin: 2.5rem 0 0.25rem; padding-top: 1rem; border-top: 1px solid var(--line); font-size: 1.15rem; }
h3 { margin: 1.5rem 0 0.25rem; font-size: 0.95rem; }
p { margin: 0.4rem 0; }
a, button { color: #005a8f; }
button { padding: 0; border: 0; background: none; font: inherit; text-decoration: underline; cursor: pointer; }
header { padding: 1rem 1.25rem; border-left: 6px solid var(--ink, #59636c); background: var(--ground, #f3f5f7); }
header ul { margin: 0.5rem 0 0; padding-left: 1.2rem; }
.agree { --ink: #005a8f; --ground: #e8f3fa; }
.disagree { --ink: #a33f00; --ground: #fdece1; }
.inconclusive { --ink: #7a5400; --ground: #fdf4dc; }
.erratum { --ink: #873a66; --ground: #f9ecf3; }
.unchecked { --ink: #4d565e; --ground: #eef0f2; }
.badge { padding: 0.05rem 0.4rem; border-radius: 4px; font-size: 0.8rem; white-space: nowrap;
  color: var(--ink); background: var(--ground); }
.quiet, figcaption, summary, dt, .notes { color: var(--quiet); }
h2 small { display: block; font-size: 0.85rem; font-weight: normal; color: var(--quiet); }
nav ul { columns: 24rem; margin: 1rem 0 0.5rem; padding: 0; list-style: none; }
nav li { break-inside: avoid; margin: 0 1rem 0.15rem 0; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)); gap: 0 2rem; }
figure { max-width: 36rem; margin: 1rem 0; break-inside: avoid; }
figure svg { display: block; width: 100%; height: auto; }
figcaption { font-size: 0.85rem; }
figcaption b { color: #1a1a1a; font-weight: 600; }
.save { white-space: nowrap; }
details { margin: 0.5rem 0; }
summary { cursor: pointer; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.87rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.25rem 0.6rem; border-bottom: 1px solid var(--line); text-align: left; vertical-align: baseline; }
th { border-bottom-color: #1a1a1a; }
.number { text-align: right; }
.number, .word { white-space: nowrap; }
td.name, td.setting { white-space: nowrap; }
.notes { margin: 0.5rem 0; font-size: 0.85rem; }
.notes li::marker { content: "[" counter(list-item) "] "; }
pre { margin: 0.4rem 0; padding: 0.6rem 0.8rem; background: #f3f5f7; font-size: 0.82rem; white-space: pre-wrap; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 0.3rem 1rem; align-items: baseline; }
dd { margin: 0; }
@media print { .save, nav { display: none; } }
`;

export const SCRIPT = `
document.addEventListener("click", ({ target }) => {
  if (!target.matches("button[data-file]")) return;
  const svg = new XMLSerializer().serializeToString(target.closest("figure").querySelector("svg"));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  link.download = target.dataset.file;
  link.click();
});
`;
