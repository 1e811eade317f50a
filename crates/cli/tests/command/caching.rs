use std::process::Stdio;

use super::*;

#[test]
fn only_what_a_sample_depends_on_makes_it_stale() {
    let cases = [
        ("budget = 3", "budget = 4", true),
        ("[utility]", "[search]\nmethod = \"greedy\"\n[utility]", true),
        ("max = 0.03", "max = 0.04", true),
        ("[utility]", "[utility]\ncriterion = \"fixed-map\"", true),
        ("[utility]", "[utility]\ncriterion = \"variance\"", false),
        ("[utility]", "[utility]\nlinearize = \"map\"", false),
        ("[10, 10]", "[10, 11]", false),
        ("[4, 3]", "[3, 4]", false),
        ("value = 1.0", "value = 1.1", false),
        ("std = 1.0", "std = 1.1", false),
        ("version = 1", "seed = 7", false),
    ];
    for (old, new, reused) in cases {
        let folder = Folder::with(SMALL);
        assert_eq!(counts(&folder.json("run . --out out")), [0.0, 6.0]);
        folder.write("problem.toml", small(&[(old, new)]));
        let again = folder.json("run . --out out");
        assert_eq!(counts(&again), if reused { [6.0, 0.0] } else { [0.0, 6.0] }, "{new}");
        assert_eq!(timeless(again), timeless(folder.json("run .")), "{new}");
    }
}

#[test]
fn map_points_depend_on_the_noise() {
    let folder = Folder::with(&format!("{SMALL}linearize = \"map\""));
    folder.succeed("run . --out out");
    folder.write("problem.toml", folder.read("problem.toml").replace("max = 0.03", "max = 0.04"));
    assert_eq!(counts(&folder.json("run . --out out")), [0.0, 6.0]);
}

#[test]
fn damaged_entries_are_computed_again() {
    let folder = Folder::with(&format!("{SMALL}[assess]\nfresh_samples = 0"));
    let (first, paths) = (folder.json("run . --out out"), entries(&folder));
    let mut bytes = fs::read(&paths[0]).unwrap();
    fs::write(&paths[1], &bytes).unwrap();
    fs::write(&paths[2], &bytes[..20]).unwrap();
    bytes[100] ^= 1;
    fs::write(&paths[0], &bytes).unwrap();
    let second = folder.json("run . --out out");
    assert_eq!(counts(&second), [3.0, 3.0]);
    assert_eq!(timeless(first), timeless(second));
}

#[test]
fn a_killed_run_resumes_to_the_same_result() {
    let folder = Folder::with(&slow());
    let mut running = folder.command("run . --out out --threads 1").stdout(Stdio::null()).spawn().unwrap();
    wait_for_entries(&folder, &mut running);
    running.kill().unwrap();
    running.wait().unwrap();
    let resumed = folder.json("run . --out out");
    assert!(counts(&resumed)[0] >= 2.0);
    assert_eq!(timeless(resumed), timeless(folder.json("run .")));
}
