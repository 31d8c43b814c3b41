//! The C library. `renesis.h` states the contract; this file only turns its pointers into safe values.

mod mapped;
mod run;
mod shield;

use std::ffi::{CStr, OsStr, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::{ptr, slice};

use crate::mapped::Mapped;
use crate::run::Run;
use crate::shield::shielded;

/// # Safety
///
/// Each pointer is null or valid: `name` a string, `netlist` of `size` bytes, `options` strings ended by null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn renesis_map(
    name: *const c_char,
    netlist: *const c_void,
    size: usize,
    options: *const *const c_char,
) -> *mut Run {
    // SAFETY: as the caller promises.
    let (name, netlist, options) = unsafe { (word(name), bytes(netlist, size), words(options)) };
    let mapped = shielded(|| Mapped::new(name.ok_or("the name is NULL")?.as_ref(), netlist?, &options));
    Box::into_raw(Box::new(Run::new(mapped)))
}

/// # Safety
///
/// `run` is null, or came from [`renesis_map`] and has not been freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn renesis_error(run: *const Run) -> *const c_char {
    // SAFETY: as the caller promises.
    unsafe { run.as_ref() }.map_or(c"the run is NULL".as_ptr(), Run::error)
}

/// # Safety
///
/// As for [`renesis_error`], and `kind` is null or a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn renesis_text(run: *mut Run, kind: *const c_char) -> *const c_char {
    // SAFETY: as the caller promises.
    let (run, kind) = unsafe { (run.as_ref(), word(kind)) };
    run.map_or(ptr::null(), |run| run.text(kind.map(OsStr::to_string_lossy).as_deref()))
}

/// # Safety
///
/// As for [`renesis_error`], and nothing uses the run or its strings afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn renesis_free(run: *mut Run) {
    if !run.is_null() {
        // SAFETY: it is the box that `renesis_map` gave away.
        drop(unsafe { Box::from_raw(run) });
    }
}

unsafe fn word<'a>(text: *const c_char) -> Option<&'a OsStr> {
    // SAFETY: a pointer that is not null is a string.
    (!text.is_null()).then(|| OsStr::from_bytes(unsafe { CStr::from_ptr(text) }.to_bytes()))
}

unsafe fn words<'a>(list: *const *const c_char) -> Vec<&'a OsStr> {
    if list.is_null() {
        return Vec::new();
    }
    // SAFETY: nothing is read beyond the null that ends the list.
    (0..).map_while(|index| unsafe { word(*list.add(index)) }).collect()
}

unsafe fn bytes<'a>(start: *const c_void, size: usize) -> Result<&'a [u8], &'static str> {
    if start.is_null() {
        return Err("the netlist is NULL");
    }
    // Such as the -1 of a failed `ftell`.
    if isize::try_from(size).is_err() {
        return Err("the size of the netlist is negative");
    }
    // SAFETY: a pointer that is not null has that many bytes.
    Ok(unsafe { slice::from_raw_parts(start.cast(), size) })
}
