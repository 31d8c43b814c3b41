//! A panic that reached C or C++ would abort the host, and the user's design with it.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Its message becomes the host's error.
pub type Failure = Box<dyn std::error::Error>;

/// Runs `work`, turning a panic into an error. The caller must not use again what `work` may have left
/// half updated.
pub fn guard<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
        Err(format!("internal error, please report it: {cause}").into())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_message() {
        let gate = 7;
        let formatted = guard::<()>(|| panic!("gate {gate} is lost")).unwrap_err();
        let literal = guard::<()>(|| panic!("no cover")).unwrap_err();
        assert!(formatted.to_string().ends_with(": gate 7 is lost"));
        assert!(literal.to_string().ends_with(": no cover"));
    }
}
