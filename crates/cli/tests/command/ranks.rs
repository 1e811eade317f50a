//! Under OpenMPI's `mpirun`, on this machine.

use std::process::Stdio;

use super::*;

/// Each part is a number of ranks and the shell command that they run, in which `$ROED` is the binary.
fn mpirun(folder: &Folder, parts: &[(usize, &str)]) -> Command {
    let mut command = Command::new("mpirun");
    command
        .args(["--oversubscribe", "--timeout", "300"])
        .current_dir(&folder.0)
        .stdin(Stdio::null())
        .env("ROED", env!("CARGO_BIN_EXE_roed"));
    command.envs(["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"].map(|name| (name, "1")));
    // Keeps the ranks to shared memory and the loopback interface.
    command.envs([("OMPI_MCA_btl", "self,vader"), ("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_oob_tcp_if_include", "lo")]);
    for (index, (ranks, script)) in parts.iter().enumerate() {
        command.args((index > 0).then_some(":")).args(["-n", &ranks.to_string(), "sh", "-c", script]);
    }
    command
}

fn run_on(folder: &Folder, ranks: usize, flags: &str) -> Value {
    let output = mpirun(folder, &[(ranks, &format!("exec \"$ROED\" run . --json {flags}"))]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn two_and_three_ranks_give_the_serial_result() {
    let problem = small(&[
        ("[4, 3]", "[6, 5]"),
        ("budget = 3", "budget = 5"),
        ("samples = 6", "samples = 7\nlinearize = \"map\""),
    ]);
    // Greedy leaves the proof a better design to find.
    let folder = Folder::with(&format!("{problem}[search]\nmethod = \"greedy\""));
    let serial = timeless(folder.json("run . --prove"));
    assert!(serial["optimality"]["proven"] == true && serial["optimality"]["improved"] == true);
    assert_eq!(timeless(run_on(&folder, 2, "--prove --out out")), serial);
    assert_eq!(timeless(run_on(&folder, 3, "--prove")), serial);
}

#[test]
fn ranks_grow_the_same_ensemble_and_the_same_tree() {
    let independent =
        [("correlation = \"exponential\"\nlength = { min = 0.05, max = 1.0 }", ""), ("max = 0.03", "max = 0.3")];
    let larger = [("[4, 3]", "[7, 6]"), ("budget = 3", "budget = 8"), ("samples = 6", "max_samples = 64")];
    let folder = Folder::with(&small(&[&independent[..], &larger].concat()));
    let serial = timeless(folder.json("run . --prove"));
    assert!(serial["optimality"]["proven"] == true && serial["samples"] == 64);
    assert_eq!(timeless(run_on(&folder, 3, "--prove")), serial);
}

#[test]
fn a_failed_rank_ends_the_job_with_its_message() {
    let folder = Folder::with(SMALL);
    let output =
        mpirun(&folder, &[(2, "exec \"$ROED\" run ."), (1, "exec \"$ROED\" run absent.toml")]).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains("rank 2: absent.toml"), "{}: {message}", output.status);
}

#[test]
fn a_job_whose_rank_was_killed_resumes_from_the_cache() {
    let folder = Folder::with(&slow());
    let script = "exec \"$ROED\" run . --out out --threads 1";
    let mut job = mpirun(&folder, &[(1, script), (1, &format!("echo $$ > pid; {script}"))])
        .stderr(Stdio::null())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    wait_for_entries(&folder, &mut job);
    assert!(
        Command::new("sh").args(["-c", "kill -KILL $(cat pid)"]).current_dir(&folder.0).status().unwrap().success()
    );
    assert!(!job.wait().unwrap().success());
    let resumed = run_on(&folder, 3, "--out out");
    assert!(counts(&resumed)[0] >= 2.0);
    assert_eq!(timeless(resumed), timeless(folder.json("run .")));
}

#[test]
fn ranks_share_a_model_in_time() {
    let forecast = "samples = 5\nforecasts = [{ name = 'out', boundary = 'bottom', time = 0.3 }]";
    let folder = transient::pumped(&[
        ("samples = 6", forecast),
        ("correlation = \"exponential\"\nlength = { min = 0.05, max = 1.0 }", "time_scale = 0.1"),
    ]);
    assert_eq!(timeless(run_on(&folder, 2, "--prove")), timeless(folder.json("run . --prove")));
}

/// A problem that takes long enough to be interrupted.
fn slow() -> String {
    small(&[("[10, 10]", "[40, 40]"), ("samples = 6", "samples = 60\nlinearize = \"map\"")])
}

/// Until at least two samples and their points are in the cache.
fn wait_for_entries(folder: &Folder, running: &mut std::process::Child) {
    while entries(folder).len() < 7 && running.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
}

#[test]
fn ranks_share_the_runs_of_a_design_without_linearising() {
    let folder = Folder::with(&linearization::from_runs());
    assert_eq!(timeless(run_on(&folder, 3, "")), timeless(folder.json("run .")));
}

#[test]
fn ranks_answer_each_question_as_one_does() {
    let folder = Folder::with(&small(&[
        ("length = 0.5", "length = { min = 0.3, max = 0.8 }"),
        ("budget = 3", "budget = 2\nfailures = 1"),
        ("samples = 6", "samples = 5\nforecasts = [{ name = 'farm', at = [0.5, 0.45] }]"),
    ]));
    folder.write("data.csv", "name,value\ns1,0.3\ns6,0.45\n");
    for flags in ["--data data.csv --prove", "--target farm=0.06 --prove"] {
        assert_eq!(timeless(run_on(&folder, 2, flags)), timeless(folder.json(&format!("run . {flags}"))), "{flags}");
    }
}
