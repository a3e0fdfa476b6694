//! `viscid._native`, which `viscid/__init__.py` wraps. All long work is done without the GIL.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::marker::Ungil;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use viscid::embed::{self, Array, Error, Values};
use viscid::{AnyScene, Row};

/// A run takes the GIL this often, to look for Ctrl-C. It may have to wait for another thread each time.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// A row of the history: each column's name, and its value if it has one.
type Columns = Vec<(String, Option<f64>)>;

pyo3::create_exception!(
    viscid,
    SceneError,
    PyValueError,
    "Bad input. The message is the command's."
);

fn raise(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Input(message) => SceneError::new_err(message),
        Error::Run(message) => PyRuntimeError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}

/// Does `job` without the GIL. A forked process has none of its parent's threads, and would wait for them for ever.
fn work<T: Ungil>(py: Python<'_>, job: impl FnOnce() -> T + Ungil) -> PyResult<T> {
    static OWNER: OnceLock<u32> = OnceLock::new();
    if *OWNER.get_or_init(std::process::id) != std::process::id() {
        return Err(PyRuntimeError::new_err(
            "viscid cannot work in a fork of a process that has used it; use threads, or multiprocessing.get_context('spawn')",
        ));
    }
    Ok(py.detach(job))
}

fn borrowed(strings: &[String]) -> Vec<&str> {
    strings.iter().map(String::as_str).collect()
}

/// An array's name, numpy's name for its type, its shape and its bytes.
type Packed<'py> = (String, &'static str, Vec<usize>, Bound<'py, PyByteArray>);

fn pack(py: Python<'_>, Array { name, shape, values }: Array) -> Packed<'_> {
    let (kind, bytes) = match &values {
        Values::Single(values) => ("float32", bytemuck::cast_slice(values)),
        Values::Double(values) => ("float64", bytemuck::cast_slice(values)),
        Values::Whole(values) => ("int64", bytemuck::cast_slice(values)),
    };
    (name, kind, shape, PyByteArray::new(py, bytes))
}

#[pyclass(frozen, module = "viscid._native")]
struct Scene(AnyScene);

#[pymethods]
impl Scene {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, overrides: Vec<String>) -> PyResult<Self> {
        work(py, || AnyScene::load(path, &borrowed(&overrides)))?.map(Self).map_err(raise)
    }

    #[staticmethod]
    fn parse(py: Python<'_>, name: &str, text: &str, overrides: Vec<String>) -> PyResult<Self> {
        work(py, || AnyScene::parse(name, text, &borrowed(&overrides)))?.map(Self).map_err(raise)
    }

    fn method(&self) -> &'static str {
        self.0.method()
    }

    fn warnings(&self, py: Python<'_>) -> Vec<String> {
        py.detach(|| embed::warnings(&self.0))
    }

    #[pyo3(signature = (out, force, resume, adapter))]
    fn run(
        &self,
        py: Python<'_>,
        out: PathBuf,
        force: bool,
        resume: bool,
        adapter: Option<&str>,
    ) -> PyResult<()> {
        let (mut signal, mut due) = (Ok(()), Instant::now());
        let watch = || {
            if Instant::now() >= due {
                signal = Python::attach(|py| py.check_signals());
                due = Instant::now() + SIGNAL_INTERVAL;
            }
            if signal.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome = py.detach(|| embed::run(&self.0, (&out, force, resume), adapter, watch));
        signal.and(outcome.map_err(raise))
    }
}

#[pyclass(frozen, module = "viscid._native")]
struct Solver(Mutex<Stepping>);

struct Stepping {
    solver: viscid::Solver,
    /// Of a step during which Ctrl-C came. It is the next to be returned.
    withheld: Option<Row>,
}

impl Solver {
    /// To be called without the GIL, since another thread may hold this for a whole step.
    fn lock(&self) -> MutexGuard<'_, Stepping> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Solver {
    #[new]
    #[pyo3(signature = (scene, adapter))]
    fn new(py: Python<'_>, scene: &Scene, adapter: Option<&str>) -> PyResult<Self> {
        let solver = py.detach(|| embed::solver(&scene.0, adapter)).map_err(raise)?;
        Ok(Self(Mutex::new(Stepping { solver, withheld: None })))
    }

    fn step(&self, py: Python<'_>) -> PyResult<Option<Columns>> {
        let step = || {
            let mut own = self.lock();
            own.withheld.take().map_or_else(|| own.solver.step(), |row| Ok(Some(row)))
        };
        let row = work(py, step)?.map_err(raise)?;
        if let Err(signal) = py.check_signals() {
            py.detach(|| self.lock().withheld = row);
            return Err(signal);
        }
        Ok(row.map(|row| row.iter().map(|(name, value)| (name.into(), value)).collect()))
    }

    fn frame(&self, py: Python<'_>) -> Option<u32> {
        py.detach(|| self.lock().solver.frame())
    }

    fn warnings(&self, py: Python<'_>) -> Vec<String> {
        py.detach(|| self.lock().solver.warnings())
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Vec<Packed<'py>>> {
        let arrays = work(py, || embed::fields(&self.lock().solver))?.map_err(raise)?;
        Ok(arrays.into_iter().map(|array| pack(py, array)).collect())
    }
}

#[pyfunction]
fn cached_fields(py: Python<'_>, run: PathBuf, frame: i64) -> PyResult<Vec<Packed<'_>>> {
    let arrays = work(py, || embed::cached_fields(&run, frame))?.map_err(raise)?;
    Ok(arrays.into_iter().map(|array| pack(py, array)).collect())
}

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("SceneError", module.py().get_type::<SceneError>())?;
    module.add_function(wrap_pyfunction!(cached_fields, module)?)?;
    module.add_class::<Scene>()?;
    module.add_class::<Solver>()
}
