//! Starting and killing a child. It stays in our process group, so that the shell's job control reaches it.

use std::process::{Child, Command};
use std::{fs, io};

use libc::pid_t;

/// On Linux the child dies with the calling thread, which covers `kill -9` too.
pub fn spawn(command: &mut Command) -> io::Result<Child> {
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is a bare system call, which may follow a fork.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
            Ok(())
        });
    }
    command.spawn()
}

/// The child may be a script that has started the real program.
pub fn kill(mut child: Child) {
    if let Ok(None) = child.try_wait() {
        kill_tree(child.id() as pid_t);
        let _ = child.wait();
    }
}

fn kill_tree(process: pid_t) {
    // SAFETY: it takes no pointer.
    let send = |signal| unsafe { libc::kill(process, signal) };
    // Stopped, it can neither start a child nor free the number of one.
    send(libc::SIGSTOP);
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let all = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    all.filter(|&other| parent_of(other) == Some(process)).for_each(kill_tree);
    send(libc::SIGKILL);
}

fn parent_of(process: pid_t) -> Option<pid_t> {
    let status = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    status.rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()
}
