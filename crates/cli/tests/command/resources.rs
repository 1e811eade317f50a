//! Limits on memory, full disks and closed streams.

use super::*;

#[test]
fn a_file_that_cannot_be_written_costs_neither_the_answer_nor_the_folder() {
    let folder = Folder::with(SMALL);
    folder.succeed("run . --out out");
    let before = ["design.csv", "worth.csv", "report.html", "result.json"]
        .map(|name| (name, folder.read(&format!("out/{name}"))));
    fs::remove_file(folder.path("out/fields.vtu")).unwrap();
    fs::create_dir(folder.path("out/fields.vtu")).unwrap();
    let Output { status, stdout, stderr } = folder.command("run . --budget 4 --out out --json").output().unwrap();
    assert_eq!((status.code(), names(&serde_json::from_slice::<Value>(&stdout).unwrap()["added"]).len()), (Some(1), 4));
    assert_mentions(String::from_utf8_lossy(&stderr), "not saved");
    assert!(before.iter().all(|(name, text)| folder.read(&format!("out/{name}")) == *text));
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 6, "a partial file was left");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_error_does_not_cost_the_answer() {
    let folder = Folder::with(&small(&[("samples = 6", "samples = 6\nprecision = 0.1")]));
    let output = folder.command("run . --json").stderr(fs::File::create("/dev/full").unwrap()).output().unwrap();
    assert!(output.status.success());
    assert_mentions(&serde_json::from_slice::<Value>(&output.stdout).unwrap()["warnings"], "no effect");
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_above_the_ulimit_is_refused() {
    let folder = Folder::with(&small(&[("[4, 3]", "[60, 60]"), ("samples = 6", "samples = 16")]));
    let mut shell = Command::new("sh");
    let output = shell
        .args(["-c", "ulimit -v 500000; exec \"$0\" run . --threads 1", env!("CARGO_BIN_EXE_roed")])
        .current_dir(&folder.0)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_mentions(String::from_utf8_lossy(&output.stderr), "`ulimit` allows 512 MB");
}

#[test]
fn the_estimate_counts_the_prior_covariance_and_the_forecasts() {
    const SIZE: usize = 400;
    let folder =
        Folder::with("model = { kind = 'sensitivities', jacobians = ['j.txt'] }\nprior.std = 1\nnoise.std = 1");
    let matrix: String = (0..SIZE).map(|row| "1 ".repeat(row) + "2" + &" 1".repeat(SIZE - 1 - row) + "\n").collect();
    folder.write("j.txt", matrix);
    let estimate = |flags: &str| number(&folder.json(&format!("check .{flags}")), "/memory_bytes");
    let plain = estimate("");
    folder.edit("problem.toml", "prior.std = 1", "prior.covariance = 'j.txt'");
    assert!(estimate("") - plain >= (4 * 8 * SIZE * SIZE) as f64);

    let forecasts: String = (0..200).map(|index| format!("{{ name = 'f{index}', at = [0.5, 0.5] }},")).collect();
    let [without, with] = ["", &forecasts].map(|forecasts| {
        let problem = small(&[("samples = 6", &format!("samples = 64\nforecasts = [{forecasts}]"))]);
        number(&Folder::with(&problem).json("check ."), "/memory_bytes")
    });
    assert!(with - without >= (8 * 64 * 12 * 200) as f64);
}

#[test]
#[cfg(not(feature = "mpi"))]
fn any_launcher_is_noticed_without_mpi() {
    let folder = Folder::with(SMALL);
    for (name, value, status) in
        [("PMI_SIZE", "2", 2), ("PMIX_RANK", "1", 2), ("MV2_COMM_WORLD_SIZE", "4", 2), ("PMI_SIZE", "1", 0)]
    {
        assert_eq!(folder.command("check .").env(name, value).output().unwrap().status.code(), Some(status), "{name}");
    }
}

#[test]
fn several_slurm_tasks_without_mpi_are_refused_and_a_batch_script_is_not() {
    let folder = Folder::with(SMALL);
    let status = |variables: &[(&str, &str)]| {
        folder.command("check .").envs(variables.iter().copied()).output().unwrap().status.code().unwrap()
    };
    assert_eq!(status(&[("SLURM_STEP_ID", "0"), ("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "0")]), 2);
    assert_eq!(status(&[("SLURM_STEPID", "0"), ("SLURM_NTASKS", "4")]), 2);
    assert_eq!(status(&[("SLURM_PROCID", "3")]), 2);
    assert_eq!(status(&[("SLURM_NTASKS", "4"), ("SLURM_PROCID", "0")]), 0);
    assert_eq!(status(&[("SLURM_STEP_ID", "0"), ("SLURM_STEP_NUM_TASKS", "1"), ("SLURM_NTASKS", "4")]), 0);
}
