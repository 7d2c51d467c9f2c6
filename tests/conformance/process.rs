//! What the system says of this process.

#![expect(unsafe_code)]

/// How many of this process's threads have names that start like this.
pub fn threads(named: &str) -> usize {
    system::thread_names().iter().filter(|name| name.starts_with(named)).count()
}

/// The processor time that this process spends on `work`, which other programs cannot lengthen.
pub fn cost_s(work: impl FnOnce()) -> f64 {
    let before_s = system::spent_s();
    work();
    system::spent_s() - before_s
}

#[cfg(target_os = "linux")]
mod system {
    /// PF_EXITING. A thread that has been joined stays listed with it until the kernel has cleared up.
    const IS_EXITING: u64 = 4;
    /// Among the fields that follow the name.
    const FLAGS: usize = 6;

    fn name_if_alive(task: std::fs::DirEntry) -> Option<String> {
        let status = std::fs::read_to_string(task.path().join("stat")).ok()?;
        let (name, fields) = status.split_once('(')?.1.rsplit_once(')')?;
        let flags: u64 = fields.split_whitespace().nth(FLAGS).unwrap().parse().unwrap();
        (flags & IS_EXITING == 0).then(|| name.to_owned())
    }

    pub fn thread_names() -> Vec<String> {
        std::fs::read_dir("/proc/self/task").unwrap().flatten().filter_map(name_if_alive).collect()
    }

    pub fn spent_s() -> f64 {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the time outlives the call.
        unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    }
}

#[cfg(windows)]
mod system {
    use windows::Win32::Foundation::{FILETIME, HLOCAL};
    use windows::Win32::System::Diagnostics::ToolHelp::*;
    use windows::Win32::System::Threading::*;
    use windows_core::Owned;

    const TICK_S: f64 = 1e-7;

    fn thread_name(id: u32) -> Option<String> {
        // SAFETY: the handle and the string are ours, and each is freed once after its use.
        unsafe {
            let thread = Owned::new(OpenThread(THREAD_QUERY_LIMITED_INFORMATION, false, id).ok()?);
            let name = GetThreadDescription(*thread).ok()?;
            let _memory = Owned::new(HLOCAL(name.0.cast()));
            name.to_string().ok()
        }
    }

    pub fn thread_names() -> Vec<String> {
        let mut entry = THREADENTRY32 { dwSize: size_of::<THREADENTRY32>() as u32, ..Default::default() };
        let mut names = Vec::new();
        // SAFETY: the entry has its size set, and outlives the calls.
        unsafe {
            let snapshot = Owned::new(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0).unwrap());
            let mut found = Thread32First(*snapshot, &mut entry);
            while found.is_ok() {
                if entry.th32OwnerProcessID == std::process::id() {
                    names.extend(thread_name(entry.th32ThreadID));
                }
                found = Thread32Next(*snapshot, &mut entry);
            }
        }
        names
    }

    pub fn spent_s() -> f64 {
        let [mut created, mut ended, mut kernel, mut user] = [FILETIME::default(); 4];
        // SAFETY: the times outlive the call.
        unsafe { GetProcessTimes(GetCurrentProcess(), &mut created, &mut ended, &mut kernel, &mut user) }
            .unwrap();
        let ticks = |time: FILETIME| u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime);
        (ticks(kernel) + ticks(user)) as f64 * TICK_S
    }
}
