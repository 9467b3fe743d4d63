//! Rows of a fixed length, which the compiler turns into vectors, and the memory that they live in.

use seqcore::memory::ask_for_huge_pages;

pub(crate) const MOST_STATES: usize = 64;
/// Steps between two normalisations, and in one buffer of likelihoods.
pub(super) const CHUNK: usize = 256;

/// The padded number of states. Nothing leads to a padding state.
pub(crate) fn lanes(states: usize) -> usize {
    states.next_power_of_two().max(2)
}

/// Evaluates `$body` with the constant `$n` set to the padded number of states.
macro_rules! sized {
    ($states:expr, $n:ident => $body:expr) => {
        sized!(@arms $states, $n, $body, 2 4 8 16 32)
    };
    (@arms $states:expr, $n:ident, $body:expr, $($size:literal)*) => {
        match $crate::engine::lanes($states) {
            $($size => { const $n: usize = $size; $body })*
            _ => { const $n: usize = $crate::engine::MOST_STATES; $body }
        }
    };
}
pub(crate) use sized;

/// Zeros straight from the system, on huge pages, so that they are written only once.
pub(crate) fn zeros<T: Clone + Default>(len: usize) -> Vec<T> {
    let mut items = vec![T::default(); len];
    ask_for_huge_pages(&mut items);
    items
}

/// Numbers that start on a cache line, and are kept from one pass to the next.
#[derive(Debug, Default)]
pub(super) struct Aligned(Vec<f64>);

const LINE: usize = 64;

impl Aligned {
    /// Room for `count` rows, with any content.
    pub(super) fn reserve<const N: usize>(&mut self, count: usize) -> &mut [[f64; N]] {
        let len = count * N + LINE / size_of::<f64>();
        if self.0.len() < len {
            self.0 = Vec::new();
            self.0 = zeros(len);
        }
        let start = self.start();
        &mut self.0[start..].as_chunks_mut().0[..count]
    }

    pub(super) fn rows<const N: usize>(&self) -> &[[f64; N]] {
        self.0[self.start()..].as_chunks().0
    }

    fn start(&self) -> usize {
        self.0.as_ptr().addr().wrapping_neg() % LINE / size_of::<f64>()
    }
}

/// Holds forward variables. Those of a longer sequence are computed again from checkpoints.
#[derive(Debug)]
pub(crate) struct Workspace {
    pub(super) alphas: Aligned,
    pub(super) most_values: usize,
}

impl Default for Workspace {
    fn default() -> Self {
        Self { alphas: Aligned::default(), most_values: 8 << 20 }
    }
}
