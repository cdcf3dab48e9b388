//! Running parallel work, even in a process that was forked.

use std::{
    process,
    sync::{Mutex, PoisonError},
};

use pyo3::{exceptions::PyOSError, prelude::*};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

/// Does `work` without the GIL. Anything that may use rayon must go through here.
///
/// A forked child has none of its parent's threads, and would wait for the global pool for ever.
pub(crate) fn on_all_cores<T: Send, E: Into<Error> + Send>(
    py: Python<'_>,
    work: impl FnOnce() -> std::result::Result<T, E> + Send,
) -> Result<T> {
    let pool = pool_of_this_process(py)?;
    py.detach(|| pool.install(work)).map_err(Into::into)
}

/// Holding the GIL keeps Python from forking while the lock is held.
pub(crate) fn pool_of_this_process(_: Python<'_>) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|&(owner, _)| owner == process::id()) {
        return Ok(pool);
    }
    let pool =
        ThreadPoolBuilder::new().build().map_err(|cause| PyOSError::new_err(cause.to_string()))?;
    // A child could not safely drop its parent's pool, so none is ever dropped.
    Ok(known.insert((process::id(), Box::leak(Box::new(pool)))).1)
}
