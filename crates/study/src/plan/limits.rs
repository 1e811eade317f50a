//! How much memory this process may have.

use std::path::Path;

const ULIMIT: &str = "`ulimit` allows";

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limit {
    pub bytes: f64,
    /// Words for who sets the limit, which a message puts before the amount.
    pub holder: &'static str,
}

/// The tightest limit, or `None` on a system that does not tell.
pub fn tightest() -> Option<Limit> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = Limit { bytes: system.total_memory() as f64, holder: "this machine has" };
    let limits = of_process(Path::new("/")).into_iter().chain([machine]);
    limits.filter(|limit| limit.bytes > 0.0).min_by(|a, b| a.bytes.total_cmp(&b.bytes))
}

/// The bytes that this process already counts against `limit`, or 0 on a system that does not tell.
pub fn taken(limit: &Limit) -> f64 {
    let heading = if limit.holder == ULIMIT { "VmSize:" } else { "VmRSS:" };
    let status = read(Path::new("/proc/self/status"));
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(heading)?.split_whitespace().next()?.parse().ok());
    1024.0 * kilobytes.unwrap_or(0.0)
}

/// The limits that the files of a Linux system under `root` state.
fn of_process(root: &Path) -> Vec<Limit> {
    [of_ulimit(root), of_cgroups(root)].concat()
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

fn of_ulimit(root: &Path) -> Vec<Limit> {
    let mut limits = Vec::new();
    for line in read(&root.join("proc/self/limits")).lines() {
        let soft = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"));
        let bytes = soft.and_then(|soft| soft.split_whitespace().next()?.parse().ok());
        limits.extend(bytes.map(|bytes| Limit { bytes, holder: ULIMIT }));
    }
    limits
}

fn of_cgroups(root: &Path) -> Vec<Limit> {
    let mut limits = Vec::new();
    for line in read(&root.join("proc/self/cgroup")).lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let is_version_2 = controllers.is_empty();
        if !is_version_2 && !controllers.split(',').any(|name| name == "memory") {
            continue;
        }
        let mount = root.join(if is_version_2 { "sys/fs/cgroup" } else { "sys/fs/cgroup/memory" });
        let file = if is_version_2 { "memory.max" } else { "memory.limit_in_bytes" };
        // Slurm sets the limit on the job, some levels above the process.
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let bytes = read(&mount.join(folder).join(file)).trim().parse().ok();
            limits.extend(bytes.map(|bytes| Limit { bytes, holder: "the job's cgroup allows" }));
        }
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes_under(files: &[(&str, &str)]) -> Vec<f64> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        of_process(root.path()).iter().map(|limit| limit.bytes).collect()
    }

    #[test]
    fn finds_a_limit_above_its_own_group_in_either_version() {
        let second = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "2000\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "1000\n"),
        ];
        assert_eq!(bytes_under(&second), [2000.0]);
        let first = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "3000\n"),
        ];
        assert_eq!(bytes_under(&first), [3000.0]);
    }

    #[test]
    fn takes_the_soft_ulimit() {
        let limits = "Max data size   unlimited   unlimited   bytes\nMax address space   5000   9000   bytes\n";
        assert_eq!(bytes_under(&[("proc/self/limits", limits)]), [5000.0]);
    }
}
