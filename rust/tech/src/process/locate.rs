//! Finds the folders that hold the model files of a description.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::description::{Description, Place};

/// The first place that holds every included file, so that two installations never mix. `home` is the
/// folder of the description. The error says where it looked and what to do.
pub fn folders(description: &Description, home: Option<&Path>) -> Result<Vec<PathBuf>, String> {
    let beside: Vec<PathBuf> = home.map(Path::to_owned).into_iter().collect();
    let files: Vec<PathBuf> =
        description.files().map(|file| expand(file, &beside)).collect::<Result<_, _>>()?;
    let missing = |folders: &[PathBuf]| files.iter().find(|file| find(folders, file).is_none());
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

/// Puts in the values of `~`, `$NAME` and `${NAME}`, unless one of `folders` has a file of that very name.
pub fn expand(file: &Path, folders: &[PathBuf]) -> Result<PathBuf, String> {
    let Some(mut rest) = file.to_str().filter(|_| find(folders, file).is_none()) else {
        return Ok(file.into());
    };
    let value = |name: &str| {
        std::env::var_os(name)
            .ok_or_else(|| format!("{} needs the variable {name}, which is not set", file.display()))
    };
    let mut path = OsString::new();
    if rest.starts_with("~/") {
        (path, rest) = (value("HOME")?, &rest[1..]);
    }
    while let Some((before, after)) = rest.split_once('$') {
        let end = after.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let braced = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
        let name;
        (name, rest) = braced.unwrap_or(after.split_at(end.unwrap_or(after.len())));
        path.push(before);
        path.push(if name.is_empty() { "$".into() } else { value(name)? });
    }
    path.push(rest);
    Ok(path.into())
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
