// The page's look, on a screen and on paper. No meaning rests on colour alone.
export const STYLE = `
:root { --ink: #1b2330; --soft: #525c6b; --line: #d5dae1; --finding: #a11d1d; --look: #7a5200; --clear: #17643a; }
* { box-sizing: border-box; }
body { max-width: 62rem; margin: 0 auto; padding: 2rem 1.5rem; color: var(--ink); background: #fff;
  font: 14px/1.45 system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif; }
h1 { margin: 0; font-size: 1.6em; }
h2 { margin: 1.8em 0 .5em; padding-bottom: .2em; border-bottom: 2px solid var(--ink); font-size: 1.2em; }
h3 { margin: 1.2em 0 .3em; font-size: 1em; }
h2, h3, .reason { break-after: avoid; }
p, ul { margin: .4em 0; }
a { color: inherit; }
code, pre { font: .9em/1.4 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; }
pre { margin: .4em 0; padding: .6em; border: 1px solid var(--line); white-space: pre-wrap; }
code, pre, td, .target { overflow-wrap: anywhere; }
.reason { margin: .6em 0 0; font-style: italic; }
.soft, .path { color: var(--soft); }
.path { display: block; font-size: .8em; }
.findings, .finding { --tone: var(--finding); }
.needs-look, .look { --tone: var(--look); }
.nothing-found { --tone: var(--clear); }
.verdict { margin: 1em 0; padding: .8em 1.1em; border: 2px solid var(--tone); border-left-width: 10px; break-inside: avoid; }
.verdict strong.title { display: block; color: var(--tone); font-size: 1.7em; }
.badge { padding: 0 .45em; border: 1px solid var(--tone); border-radius: 3px; color: var(--tone); font-size: .8em;
  font-weight: 600; white-space: nowrap; }
table { width: 100%; margin: .4em 0; border-collapse: collapse; table-layout: fixed; }
th, td { padding: .25em .6em .25em 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
thead th { color: var(--soft); font-size: .85em; }
tr { break-inside: avoid; }
tr.long { break-inside: auto; }
.number { width: 6rem; padding-right: 1.2em; text-align: right; font-variant-numeric: tabular-nums; }
.narrow { width: 6.5rem; }
.wide { width: 36%; }
.value { display: inline-block; max-width: 90%; margin: 1px .2em 1px 0; padding: 0 .25em; background: #f0f2f5; white-space: pre-wrap; }
.value + small { margin-right: .6em; color: var(--soft); }
.signature { break-inside: avoid; }
.blanks { display: grid; grid-template-columns: 1fr 1fr; gap: 0 2em; }
.blanks div { margin-top: 3em; border-top: 1px solid var(--ink); color: var(--soft); font-size: .85em; }
.blanks .across { grid-column: 1 / -1; }
@page { margin: 16mm 14mm; @bottom-right { content: 'Page ' counter(page) ' of ' counter(pages); font: 8pt sans-serif; } }
@media print {
  body { max-width: none; padding: 0; font-size: 9.5pt; }
  a { text-decoration: none; }
  .value { border: 1px solid var(--line); background: none; }
}
`;
