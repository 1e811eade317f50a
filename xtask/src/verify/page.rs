use maud::{DOCTYPE, PreEscaped, html};

use super::{Findings, SAMPLES, SEEDS, Sizes, Verdict};

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2329; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100%; table-layout: fixed }
th, td { text-align: left; padding: .25rem .6rem .25rem 0; border-bottom: 1px solid #dde2e6; vertical-align: top }
th:first-child { width: 7rem } th:nth-child(2) { width: 44% } th:nth-child(3) { width: 14% }
.fail { color: #b3380c; font-weight: bold }
figure { margin: 1.5rem 0 } figcaption, li { color: #4d5861 }
svg { max-width: 100%; height: auto }";

pub fn render(sections: &[(&str, Findings)], sizes: Sizes) -> String {
    let claims = || sections.iter().flat_map(|section| &section.1.claims);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "roed against the paper" }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { "roed against the paper" }
                p {
                    b { (claims().filter(|claim| claim.verdict == Verdict::Holds).count()) " of " (claims().count()) " claims hold." }
                    " The experiments use a " (sizes.cells) " × " (sizes.cells) " mesh, and Monte Carlo " (sizes.inner) " inner samples."
                    " A range is over " (SEEDS.len()) " seeds, which must agree. Figures are numbered as in the paper, and drawn from "
                    (SAMPLES) " samples."
                }
                @for (title, findings) in sections {
                    h2 { (title) }
                    table {
                        tr { th {} th { "claim" } th { "expected" } th { "measured" } }
                        @for claim in &findings.claims {
                            tr.fail[claim.verdict != Verdict::Holds] {
                                td { (claim.verdict.label()) }
                                td { (claim.what) } td { (claim.expected) } td { (claim.measured) }
                            }
                        }
                    }
                    ul { @for note in &findings.notes { li { (note) } } }
                    @for figure in &findings.figures {
                        figure { @for panel in &figure.panels { (PreEscaped(panel)) } figcaption { (figure.caption) } }
                    }
                }
            }
        }
    };
    page.into_string()
}
