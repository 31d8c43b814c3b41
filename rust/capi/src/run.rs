//! What a `renesis_run` owns: the result, and every string that the caller has been given.

use std::collections::HashMap;
use std::ffi::{CString, c_char};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::mapped::Mapped;
use crate::shield::shielded;

pub struct Run {
    mapped: Result<Mapped, CString>,
    requests: Mutex<Requests>,
}

#[derive(Default)]
struct Requests {
    /// The text or the error for each kind. None is dropped, so the caller's pointers stay valid.
    answers: HashMap<Option<String>, Result<CString, CString>>,
    /// The kind that was asked for last.
    latest: Option<Option<String>>,
}

impl Run {
    pub fn new(mapped: Result<Mapped, String>) -> Run {
        Run { mapped: mapped.map_err(message), requests: Mutex::default() }
    }

    pub fn error(&self) -> *const c_char {
        let requests = self.requests();
        let latest = requests.latest.as_ref().and_then(|kind| requests.answers.get(kind)?.as_ref().err());
        self.mapped.as_ref().err().or(latest).map_or(ptr::null(), |error| error.as_ptr())
    }

    /// `kind` is `None` if the caller gave a null pointer.
    pub fn text(&self, kind: Option<&str>) -> *const c_char {
        let Ok(mapped) = &self.mapped else { return ptr::null() };
        let make = || {
            let text = mapped.text(kind.ok_or("the kind is NULL")?)?;
            Ok(CString::new(text).map_err(|_| "a name in the design holds a NUL, which a C string cannot")?)
        };
        let (mut requests, kind) = (self.requests(), kind.map(str::to_owned));
        requests.latest = Some(kind.clone());
        let answer = requests.answers.entry(kind).or_insert_with(|| shielded(make).map_err(message));
        answer.as_ref().map_or(ptr::null(), |text| text.as_ptr())
    }

    fn requests(&self) -> MutexGuard<'_, Requests> {
        self.requests.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn message(text: String) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}
