//! Installs the product as its users would, from outside the checkout.

use std::fs;
use std::path::Path;
use std::process::Command;

use fixtures::Result;
use fixtures::shell::{binary, cargo, run, workspace};
use serde_json::Value;

const PACKAGES: [&str; 9] = [
    "roed-fem",
    "roed-cbern",
    "roed-bayes",
    "roed-eig",
    "roed",
    "roed-formats",
    "roed-study",
    "roed-report",
    "roed-cli",
];
const COMMAND_LINE_CRATES: [&str; 7] = ["clap", "indicatif", "toml", "csv", "serde_json", "maud", "mpi"];

const USES_FEM: &str = r#"fn main() {
    let space = fem::Space::new(fem::Mesh::rectangle([2.0, 3.0], [4, 4]).unwrap());
    let mut ones = space.load(|_| 1.0);
    space.cholesky(&space.mass()).unwrap().solve(&mut ones).unwrap();
    assert!(ones.iter().all(|one| (one - 1.0).abs() < 1e-12));
}"#;

const USES_CBERN: &str = r#"fn main() {
    let law = cbern::ConditionalBernoulli::new(&[0.5; 4], 2).unwrap();
    assert!((law.pmf(&[true, false, true, false]).unwrap() - 1.0 / 6.0).abs() < 1e-12);
}"#;

/// Checks what is committed: `cargo install --git` sees nothing else.
pub fn check() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (outside, version) = (folder.path(), env!("CARGO_PKG_VERSION"));
    let cargo_in = |folder: &Path| {
        let mut command = cargo();
        // One build folder for all, so that other people's crates are compiled once.
        command.current_dir(folder).env("CARGO_TARGET_DIR", outside.join("target")).arg("--quiet");
        // What is checked here does not depend on optimisation, which would triple the time.
        command.envs(["CARGO_PROFILE_RELEASE_OPT_LEVEL", "CARGO_PROFILE_DEV_OPT_LEVEL"].map(|name| (name, "0")));
        command
    };
    let checkout = outside.join("checkout");
    run(Command::new("git").args(["clone", "--quiet"]).arg(workspace()).arg(&checkout))?;
    let url = format!("file://{}", checkout.display());

    run(cargo_in(outside).args(["install", "--locked", "--git", &url, "roed-cli", "--root", "from-git"]))?;
    let from_git = run_example(&outside.join("from-git"))?;
    println!("pass  cargo install --git runs an example");

    run(cargo_in(&checkout).args(["package", "--no-verify"]).args(PACKAGES.map(|name| format!("--package={name}"))))?;
    let mut patches = String::from("[patch.crates-io]\n");
    for name in PACKAGES {
        run(Command::new("tar")
            .arg("-xzf")
            .arg(outside.join(format!("target/package/{name}-{version}.crate")))
            .current_dir(outside))?;
        let unpacked = outside.join(format!("{name}-{version}"));
        if let Some(missing) =
            ["README.md", "LICENSE-MIT", "LICENSE-APACHE"].into_iter().find(|file| !unpacked.join(file).is_file())
        {
            return Err(format!("the package {name} has no {missing}").into());
        }
        if name != "roed-cli" {
            patches += &format!("{name} = {{ path = {:?} }}\n", unpacked.display().to_string());
        }
    }
    // The packages name each other by version alone; the patches stand in for a registry that holds them.
    fs::write(outside.join("patches.toml"), patches)?;
    run(cargo_in(outside).args([
        "install",
        "--config",
        "patches.toml",
        "--path",
        &format!("roed-cli-{version}"),
        "--root",
        "from-packages",
    ]))?;
    if run_example(&outside.join("from-packages"))? != from_git {
        return Err("the two installs choose different designs".into());
    }
    println!("pass  an install from the packages chooses the same design");

    for (package, program) in [("roed-fem", USES_FEM), ("roed-cbern", USES_CBERN)] {
        let project = outside.join(format!("uses-{package}"));
        fs::create_dir_all(project.join("src"))?;
        fs::write(project.join("src/main.rs"), program)?;
        let dependency = format!("{package} = {{ git = {url:?} }}");
        fs::write(
            project.join("Cargo.toml"),
            format!("[package]\nname = \"consumer\"\nedition = \"2024\"\n\n[dependencies]\n{dependency}\n"),
        )?;
        run(cargo_in(&project).arg("run"))?;
        let tree = run(cargo_in(&project).args(["tree", "--prefix=none", "--edges=no-dev"]))?;
        let crates: std::collections::BTreeSet<&str> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
        if let Some(stray) =
            PACKAGES.iter().chain(&COMMAND_LINE_CRATES).find(|&&name| name != package && crates.contains(name))
        {
            return Err(format!("{package} pulls in {stray}").into());
        }
        println!("pass  a project on {package} alone runs, with {} other crates and none of ours", crates.len() - 2);
    }
    Ok(())
}

fn run_example(root: &Path) -> Result<Value> {
    let mut result: Value = serde_json::from_str(&run(Command::new(root.join("bin").join(binary("roed")))
        .args(["run", "--example", "pest", "--json"])
        .current_dir(root))?)?;
    let design = result["added"].take();
    if design.as_array().is_some_and(|sensors| sensors.len() == 3) {
        Ok(design)
    } else {
        Err(format!("the example chose {design}").into())
    }
}
