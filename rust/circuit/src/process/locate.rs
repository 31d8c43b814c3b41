//! Finds the folders that hold the model files of a description.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::description::{Description, Place};

/// The first place that holds every included file, so that two installations never mix. `home` is the
/// folder of the description. The error says where it looked and what to do.
pub fn folders(description: &Description, home: Option<&Path>) -> Result<Vec<PathBuf>, String> {
    let missing = |folders: &[PathBuf]| {
        description.includes().map(|include| &include.file).find(|file| find(folders, file).is_none())
    };
    let beside: Vec<PathBuf> = home.map(Path::to_owned).into_iter().collect();
    let Some(absent) = missing(&beside) else { return Ok(beside) };

    let mut findings = Vec::new();
    if let Some(home) = home {
        findings.push(format!("there is no file {}", home.join(absent).display()));
    }
    for place in &description.search {
        match roots(place) {
            Err(finding) => findings.push(finding),
            Ok(roots) => {
                for root in roots {
                    let below = place.folders.iter().map(|folder| root.join(folder));
                    let folders: Vec<PathBuf> = beside.iter().cloned().chain(below).collect();
                    let Some(absent) = missing(&folders) else { return Ok(folders) };
                    findings.push(format!("{} has no {}", root.display(), absent.display()));
                }
            }
        }
    }
    findings.dedup();
    let install = description.install.iter().map(|advice| format!("\n{}", advice.trim()));
    Err(findings.join("; ") + &install.collect::<String>())
}

pub fn find(folders: &[PathBuf], file: &Path) -> Option<PathBuf> {
    folders.iter().map(|folder| folder.join(file)).find(|path| path.is_file())
}

fn roots(place: &Place) -> Result<Vec<PathBuf>, String> {
    if let Some(variable) = &place.variable {
        let value = std::env::var_os(variable).filter(|value| !value.is_empty());
        return value.map(|root| vec![root.into()]).ok_or_else(|| format!("{variable} is not set"));
    }
    let package = place.python_package.as_deref().unwrap_or_default();
    let candidates = python_path().into_iter().map(|site| site.join(package.replace('.', "/")));
    let installed: Vec<PathBuf> = candidates.filter(|folder| folder.is_dir()).collect();
    if installed.is_empty() { Err(format!("python3 has no package {package}")) } else { Ok(installed) }
}

/// Where `python3` looks for packages. They are not imported: that would need their dependencies.
fn python_path() -> Vec<PathBuf> {
    let script = "import sys; print(*filter(None, sys.path), sep='\\n')";
    match Command::new("python3").args(["-c", script]).stdin(Stdio::null()).output() {
        Ok(done) => String::from_utf8_lossy(&done.stdout).lines().map(PathBuf::from).collect(),
        Err(_) => std::env::var_os("PYTHONPATH").iter().flat_map(std::env::split_paths).collect(),
    }
}
