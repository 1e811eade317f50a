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

/// A problem whose cache gets two entries for each sample: its MAP point, and its linearisation.
#[cfg(unix)]
fn at_map_points(samples: usize) -> String {
    small(&[("samples = 6", &format!("samples = {samples}\nlinearize = \"map\"\n[assess]\nfresh_samples = 0"))])
}

/// The file name of an entry that only the fourth sample has.
#[cfg(unix)]
fn entry_of_the_fourth_sample() -> std::ffi::OsString {
    let folder = Folder::with(&at_map_points(3));
    folder.succeed("run . --out out");
    let earlier = entries(&folder);
    folder.write("problem.toml", at_map_points(4));
    folder.succeed("run . --out out");
    let added = entries(&folder).into_iter().find(|entry| !earlier.contains(entry));
    added.unwrap().file_name().unwrap().to_owned()
}

/// A named pipe stands in for an entry of the fourth sample, so the run waits there until it is killed.
#[test]
#[cfg(unix)]
fn a_killed_run_resumes_to_the_same_result() {
    let folder = Folder::with(&at_map_points(8));
    fs::create_dir_all(folder.path("out/cache")).unwrap();
    let pipe = folder.path("out/cache").join(entry_of_the_fourth_sample());
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());

    let mut running = folder.command("run . --out out --threads 1").spawn().unwrap();
    // The pipe opens only once the run is reading it.
    let opening = std::thread::spawn({
        let pipe = pipe.clone();
        move || fs::File::options().write(true).open(pipe).unwrap()
    });
    while !opening.is_finished() && running.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    running.kill().unwrap();
    assert_eq!(running.wait().unwrap().code(), None, "the run ended by itself");
    fs::remove_file(pipe).unwrap();
    assert_eq!(entries(&folder).len(), 6);
    assert!(!folder.path("out/result.json").exists());

    let resumed = folder.json("run . --out out");
    assert_eq!(counts(&resumed), [3.0, 5.0]);
    assert_eq!(timeless(resumed), timeless(folder.json("run .")));
}
