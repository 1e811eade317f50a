//! Names and columns that could be misread without a word.

use super::*;

fn with_jacobian(keys: &str, files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with_inputs(&format!("model = {{ kind = 'sensitivities', jacobians = ['j.csv'] }}\n{keys}"));
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

fn chosen(folder: &Folder) -> String {
    names(&folder.json("run . --budget 1 --std 1")["added"]).concat()
}

#[test]
fn names_that_look_like_numbers_are_still_names() {
    let rows = [("j.csv", "name,p\n2,9\n1,0.1\n3,1\n"), ("s.csv", "name\n1\n2\n3\n")];
    assert_eq!(chosen(&with_jacobian("prior.std = 1\nsensors.file = 's.csv'", &rows)), "2");
    let columns = [("j.csv", "name,3,1,2\na,1,0,0\nb,0,1,0\nc,0,0,1\n"), ("p.csv", "name,std\n2,9\n1,1\n3,0.1\n")];
    assert_eq!(chosen(&with_jacobian("prior.file = 'p.csv'", &columns)), "c");
}

#[test]
fn later_files_follow_the_names_of_the_first() {
    let files = [("j.csv", "name,p,q\nA,3,0\nB,1,0\n"), ("k.csv", "name,q,p\nB,0,1\nA,0,3\n"), ("p.txt", "1 0\n0 4\n")];
    let folder = with_jacobian("prior.covariance = 'p.txt'\nsensors.points = [[0], [1]]", &files);
    folder.edit("problem.toml", "'j.csv'", "'j.csv', 'k.csv'");
    assert_close(&folder.json("run . --budget 1 --std 1"), "/worst_case/utility", 0.5 * 10_f64.ln(), 1e-12);
    folder.edit("k.csv", "B,", "C,");
    assert_mentions(folder.refusal("run . --budget 1 --std 1"), "only some of the first file's rows");
}

#[test]
fn a_weight_is_one_over_a_standard_deviation() {
    let files = [("j.csv", "name,p\na,1\nb,1\nc,9\n"), ("s.csv", "obsnme,weight\na,2\nb,3\nc,0\n")];
    let folder = with_jacobian("prior.std = 1\nsensors.file = 's.csv'", &files);
    let result = folder.json("run . --budget 1");
    assert_close(&result, "/worst_case/utility", 0.5 * 10_f64.ln(), 1e-12);
    assert_mentions(&result["warnings"], "`weight` of 0");
    folder.write("s.csv", "name,std\na,200\nb,300\nc,1000\n");
    for command in ["run", "check"] {
        assert_mentions(&folder.json(&format!("{command} . --budget 1"))["warnings"], "no `std` is a weight");
    }
}

#[test]
fn sensors_that_add_nothing_are_named() {
    let folder = with_jacobian("prior.std = 1\nnoise.std = 1", &[("j.csv", "name,p\na,0\nb,1\nc,1e-3\n")]);
    assert_mentions(&folder.json("run . --budget 3")["warnings"], "add nothing to the others: a;");
    assert_eq!(folder.json("run . --budget 2")["warnings"], serde_json::json!([]));
}

#[test]
fn a_suggestion_is_for_a_key_that_is_alike() {
    let refusal = |key: &str| Folder::with(&small(&[("budget = 3", key)])).refusal("check .");
    assert_mentions(refusal("budgt = 3"), "did you mean `budget`?");
    assert_mentions(refusal("criterion = 'variance'"), "it belongs under [utility]");
    assert!(!refusal("banana = 3").contains("did you mean"));
}

fn on_mesh(mesh: &str, boundaries: &str, sensors: &str) -> Folder {
    Folder::with_inputs(&format!(
        "mesh.file = '{mesh}.msh'\nmodel = {{ kind = 'diffusion', source = 1, boundary = {{ {boundaries} }} }}\n\
         prior = {{ std = 1, correlation_length = 1 }}\nsensors = {{ {sensors}, budget = 1 }}\nnoise.std = 0.01\nutility.samples = 4"
    ))
}

#[test]
fn a_boundary_may_be_an_entity_a_box_or_the_outline() {
    let value =
        |boundaries: &str| utility(&on_mesh("bare", boundaries, "points = [[0.5, 0.5], [1.5, 0.5]]").json("run ."));
    let west = value("4 = { value = 0 }");
    assert_eq!(
        [value("west = { value = 0, entity = 4 }"), value("west = { value = 0, box = [[0, 0], [0, 1]] }")],
        [west; 2]
    );
    assert_eq!(value("outline = { value = 0 }, sealed = { flux = 0, entity = [1, 2, 3] }"), west);
    assert_eq!(value("outline = { value = 0 }"), value("all = { value = 0, entity = [1, 2, 3, 4] }"));
    assert_mentions(
        on_mesh("bare", "4 = { value = 0 }", "grid = [2, 2]").succeed("check ."),
        "entity 4: x = 0, y from 0 to 1",
    );
    assert_mentions(
        on_mesh("bare", "west = { value = 0 }", "grid = [2, 2]").refusal("check ."),
        "entities (1, 2, 3, 4)",
    );
    assert_mentions(
        on_mesh("bare", "a = { value = 0, box = [[5, 5], [6, 6]] }", "grid = [2, 2]").refusal("check ."),
        "widen it",
    );
}

#[test]
fn ordinary_meshes_are_taken_and_refusals_keep_their_clues() {
    let overview = on_mesh("ell", "outline = { value = 0 }", "grid = [2, 2]").json("check .");
    assert_eq!(overview["candidates"], 3);
    assert_mentions(&overview["warnings"], "left out: s3");
    assert_eq!(on_mesh("one-line", "7 = { value = 0 }", "points = [[1, 1]]").json("check .")["mesh"]["vertices"], 3);
    assert_mentions(on_mesh("loose", "stream = { value = 0 }", "grid = [2, 2]").refusal("check ."), "embed it");
    assert_mentions(
        on_mesh("unglued", "a = { value = 0, box = [[0, -9], [0, 9]] }", "grid = [2, 2]").refusal("check ."),
        "BooleanFragments",
    );
}
