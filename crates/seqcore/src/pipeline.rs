//! Runs numbered jobs on the current rayon pool and hands on their results in order.
//!
//! A worker that gets too far ahead ends, and is spawned again later. None waits for another, so
//! jobs may use the pool themselves.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How many results each thread may be ahead of the sink.
const LEAD_PER_THREAD: usize = 4;

/// Rayon passes a worker's panic on, so a poisoned lock needs no report of its own.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `job` on all threads, with reusable scratch space, until it returns `None`, and gives `sink` its results in order. Jobs number themselves from zero
/// without gaps. The error returned is that with the lowest number.
pub fn run_in_order<S: Default + Send, T: Send, E: Send>(
    job: impl Fn(&mut S) -> Option<(u64, Result<T, E>)> + Sync,
    sink: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = rayon::current_num_threads();
    let state = State {
        sink: Some(sink),
        waiting: BTreeMap::new(),
        next: 0,
        free_slots: threads * LEAD_PER_THREAD,
        resting: Vec::new(),
        stopping: false,
        outcome: Ok(()),
    };
    let pipeline = Pipeline { job, state: Mutex::new(state) };
    rayon::scope(|scope| (0..threads).for_each(|_| scope.spawn(|scope| pipeline.work(scope, S::default()))));
    pipeline.state.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

struct Pipeline<J, K, S, T, E> {
    job: J,
    state: Mutex<State<K, S, T, E>>,
}

struct State<K, S, T, E> {
    /// Absent while a worker is using it, and after an error.
    sink: Option<K>,
    waiting: BTreeMap<u64, Result<T, E>>,
    next: u64,
    free_slots: usize,
    /// The scratch space of workers that ended for want of a slot.
    resting: Vec<S>,
    stopping: bool,
    outcome: Result<(), E>,
}

impl<J, K, S: Send, T: Send, E: Send> Pipeline<J, K, S, T, E>
where
    J: Fn(&mut S) -> Option<(u64, Result<T, E>)> + Sync,
    K: FnMut(T) -> Result<(), E> + Send,
{
    fn work<'a>(&'a self, scope: &rayon::Scope<'a>, mut scratch: S) {
        loop {
            let mut state = lock(&self.state);
            if state.stopping || state.free_slots == 0 {
                return state.resting.push(scratch);
            }
            state.free_slots -= 1;
            drop(state);
            let Some((number, result)) = (self.job)(&mut scratch) else { return };
            self.deliver(scope, number, result);
        }
    }

    /// Files a result, and feeds the sink unless another worker is doing so.
    fn deliver<'a>(&'a self, scope: &rayon::Scope<'a>, number: u64, result: Result<T, E>) {
        let mut state = lock(&self.state);
        state.stopping |= result.is_err();
        state.waiting.insert(number, result);
        let Some(mut sink) = state.sink.take() else { return };
        loop {
            let next = state.next;
            let Some(result) = state.waiting.remove(&next) else { break };
            drop(state);
            let outcome = result.and_then(&mut sink);
            state = lock(&self.state);
            if outcome.is_err() {
                (state.outcome, state.stopping) = (outcome, true);
                return;
            }
            state.next += 1;
            state.free_slots += 1;
            if let Some(scratch) = state.resting.pop() {
                scope.spawn(move |scope| self.work(scope, scratch));
            }
        }
        state.sink = Some(sink);
    }
}
