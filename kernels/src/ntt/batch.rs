//! Montgomery products of long residues by the transform, with one item in each lane.
//!
//! A residue has 2h balanced limbs of r bits, in doubles, and each two of them are a coefficient. So
//! R = 2^(2rh). A *spectrum* is a transform of length 2h modulo each of the four primes. The first half of each
//! of its rows is the transform of length h, which multiplies modulo R − 1. A step with the sum of products t is:
//!
//! 1. t modulo R, from the spectra of the factors. A register keeps its spectrum until it changes.
//! 2. q = −t/M modulo R, by one more product.
//! 3. u = (t + q·M)/R. As u ≡ t + q·M modulo R − 1, and |u| ≤ R/4, half the length is enough.
//!
//! **The bound.** A coefficient is at most 2^(2r−1)·(1 + 2^−r), and one of a product is a sum of h products of
//! two such. Garner's method recovers numbers up to 2^194. So a step has room for under 2^(196−4r)/h products,
//! q·M included. An input has limbs in [0, 2^r) until its first product, which counts twice. So the room must be 3.
//!
//! As in `field.rs`, an entry is *within* so many times its prime.

use super::field::{Field, Quad, places, shortest_length, twiddles};
use super::garner::{RADIXES, Total, Weights, mixed_radix};
use crate::batch::{
    Arithmetic, Constants, Kernel, Operation, Register, SLACK, State, Step, Tile, tiled,
};
use crate::fused::Fused;
use crate::lanes::{FusedDoubles, InstructionSet, Limbs, MAX_WIDTH};
use crate::program::Program;
use crate::words;

/// The largest h. Beyond it, the spectra of a program leave every cache, and one item at a time is as fast.
const MAX_HALF: usize = 4096;

/// The spectra that one run keeps.
const KEPT_SPECTRA: usize = 64;

/// The entries for each prime in turn. They are within 1/2.
type Spectrum<V> = Vec<<V as crate::lanes::Doubles>::Vector>;

struct Transformed<V: FusedDoubles> {
    limbs: Fused<V>,
    /// h
    half: usize,
    weights: Weights,
    /// The spectrum of −1/M modulo R, and the half spectrum of M. They are the same in every lane.
    inverse: Vec<f64>,
    modulus: Vec<f64>,
}

struct Memory<V: FusedDoubles> {
    /// By register. One that is not kept is empty.
    kept: Vec<Spectrum<V>>,
    /// The registers whose spectra are kept, the oldest first.
    order: Vec<usize>,
    free: Vec<Spectrum<V>>,
    sum: Spectrum<V>,
    wrapped: Spectrum<V>,
}

impl<V: FusedDoubles> Default for Memory<V> {
    fn default() -> Self {
        Memory { kept: vec![], order: vec![], free: vec![], sum: vec![], wrapped: vec![] }
    }
}

/// The kernel that multiplies by the transform. `None` if the modulus is too long.
pub(crate) fn transformed<V: FusedDoubles>(v: V, program: &Program) -> Option<Box<dyn Kernel>> {
    let bits = words::bit_length(&program.modulus) + SLACK;
    let lengths = std::iter::successors(Some(16), |&half| Some(shortest_length(half + 1)));
    // One more bit of slack allows longer blocks.
    let mut choices =
        lengths.take_while(|&half| half <= MAX_HALF).flat_map(|half| [(half, 1), (half, 0)]);
    let (half, radix, room) = choices.find_map(|(half, more)| {
        let radix = (bits + more).div_ceil(2 * half).clamp(*RADIXES.start(), *RADIXES.end());
        let room = ((1 << (196 - 4 * radix).min(20)) - 1) / half;
        (2 * radix * half >= bits && room >= 3).then_some((half, radix, room))
    })?;
    let limbs = Fused::new(v, radix);
    let weights = Weights::new(limbs);
    let mut arithmetic = Transformed { limbs, half, weights, inverse: vec![], modulus: vec![] };
    let inverse = words::negated_inverse(&program.modulus, (2 * radix * half).div_ceil(64));
    arithmetic.inverse = arithmetic.shared_spectrum(&inverse, 2 * half);
    arithmetic.modulus = arithmetic.shared_spectrum(&program.modulus, half);
    Some(tiled::<_, 1>(arithmetic, room, program))
}

impl<V: FusedDoubles> Transformed<V> {
    fn shared_spectrum(&self, number: &[u64], length: usize) -> Vec<f64> {
        let (v, mut spectrum) = (self.limbs.v, Vec::new());
        let limbs = words::limbs(self.limbs, number, 2 * self.half);
        self.forward(
            &limbs.iter().map(|&limb| v.splat(limb)).collect::<Vec<_>>(),
            length,
            &mut spectrum,
        );
        self.lanes(&spectrum, 1).swap_remove(0)
    }

    /// The first `count` lanes of a spectrum, each on its own.
    fn lanes(&self, spectrum: &[V::Vector], count: usize) -> Vec<Vec<f64>> {
        let (mut parts, mut lanes) = (vec![vec![0.0; spectrum.len()]; count], [0.0; MAX_WIDTH]);
        for (i, &entry) in spectrum.iter().enumerate() {
            self.limbs.v.store(entry, &mut lanes);
            parts.iter_mut().zip(lanes).for_each(|(part, lane)| part[i] = lane);
        }
        parts
    }

    /// Runs `work` on the entries of each prime, with its field and the index of the first.
    #[inline(always)]
    fn by_primes(
        &self,
        data: &mut [V::Vector],
        mut work: impl FnMut(Field<V, usize>, &mut [V::Vector], usize),
    ) {
        let (v, length) = (self.limbs.v, data.len() / 4);
        v.enable(
            #[inline(always)]
            || {
                for (prime, entries) in data.chunks_exact_mut(length).enumerate() {
                    work(Field::new(v, prime), entries, prime * length);
                }
            },
        )
    }

    /// The transform of this `length`, which is h or 2h.
    fn forward(&self, limbs: &[V::Vector], length: usize, spectrum: &mut Spectrum<V>) {
        let v = self.limbs.v;
        spectrum.resize(4 * length, v.splat(0.0));
        self.by_primes(
            spectrum,
            #[inline(always)]
            |field, entries, _| {
                let (base, mut places) =
                    (v.splat((1u64 << self.limbs.radix()) as f64), places(length));
                for (&[low, high], place) in limbs.as_chunks().0.iter().zip(&mut places) {
                    // The product with a power of two is exact.
                    entries[place] = v.add(field.reduce(v.mul(high, base)), low);
                }
                places.for_each(|place| entries[place] = v.splat(0.0));
                field.transform(entries, twiddles(v, length.trailing_zeros()));
                for entry in entries {
                    *entry = field.reduce(*entry);
                }
            },
        );
    }

    /// From a transform within 4/3 to the limbs of the sum of its first h coefficients, modulo R. It returns the
    /// four limbs that follow.
    fn backward(&self, data: &mut [V::Vector], out: &mut [V::Vector]) -> [V::Vector; 4] {
        let (v, limbs, length) = (self.limbs.v, self.limbs, data.len() / 4);
        self.by_primes(
            data,
            #[inline(always)]
            |field, entries, _| field.invert(entries, twiddles(v, length.trailing_zeros())),
        );
        let scale = Quad::reciprocal(length);
        v.enable(
            #[inline(always)]
            || {
                let fields =
                    [Field::new(v, 0), Field::new(v, 1), Field::new(v, 2), Field::new(v, 3)];
                // Two short passes, so that the CPU overlaps several of their long chains.
                for place in places(length).take(self.half) {
                    let mut residues = [data[place]; 4];
                    for (i, field) in fields.iter().enumerate() {
                        residues[i] =
                            field.product(data[i * length + place], field.constant(&scale));
                    }
                    for (i, digit) in mixed_radix(&fields, residues).into_iter().enumerate() {
                        data[i * length + place] = digit;
                    }
                }
                let mut total = Total::new(limbs, self.weights);
                for (pair, place) in out.as_chunks_mut().0.iter_mut().zip(places(length)) {
                    let digit = |i: usize| data[i * length + place];
                    *pair = total.add([digit(0), digit(1), digit(2), digit(3)]);
                }
                total.finish()
            },
        )
    }

    /// Adds the products of `entries` with the `factor` at each index. Each is within 0.54, and a sum is exact to 16.
    #[inline(always)]
    fn accumulate(
        &self,
        sum: &mut [V::Vector],
        entries: &[V::Vector],
        factor: impl Fn(usize) -> V::Vector,
    ) {
        self.by_primes(
            sum,
            #[inline(always)]
            |field, sum, first| {
                for (i, (sum, &entry)) in sum.iter_mut().zip(&entries[first..]).enumerate() {
                    *sum = field.v.add(*sum, field.product(entry, factor(first + i)));
                }
            },
        );
    }

    /// Sets `memory.sum` to the spectrum of what the `operation` reduces, within 13.
    fn multiply(&self, operation: &Operation, coefficients: &[Vec<f64>], memory: &mut Memory<V>) {
        let (v, Memory { kept, sum, .. }) = (self.limbs.v, memory);
        sum.clear();
        sum.resize(8 * self.half, v.splat(0.0));
        let mut add = |a: usize, b: usize, sign: f64| {
            let factors = &kept[b][..];
            self.accumulate(
                sum,
                &kept[a],
                #[inline(always)]
                |i| v.mul(factors[i], v.splat(sign)),
            );
        };
        match *operation {
            Operation::Product([a, b])
            | Operation::Enter([a, b])
            | Operation::Exit([a, b])
            | Operation::Block([a, b], _) => add(a, b, 1.0),
            Operation::Sum([a, b, c, d]) | Operation::Difference([a, b, c, d]) => {
                add(a, b, 1.0);
                add(c, d, if matches!(operation, Operation::Sum(_)) { 1.0 } else { -1.0 });
            }
        }
        if let Operation::Block(_, terms) = operation {
            for &(power, index) in terms {
                let factors = &coefficients[index][..];
                self.accumulate(
                    sum,
                    &kept[power],
                    #[inline(always)]
                    |i| v.splat(factors[i]),
                );
            }
        }
    }

    /// Sets `out` to the reduction of the number whose spectrum is `memory.sum`, plus the `addend`.
    fn reduce(&self, memory: &mut Memory<V>, addend: Option<&[f64]>, out: &mut [V::Vector]) {
        let (v, limbs, Memory { sum, wrapped, .. }) = (self.limbs.v, self.limbs, memory);
        let row = 2 << self.half.trailing_zeros();
        wrapped.clear();
        self.by_primes(
            sum,
            #[inline(always)]
            |field, entries, _| {
                for entry in entries.iter_mut() {
                    *entry = field.reduce(*entry);
                }
                entries.chunks_exact(row).for_each(|entries| wrapped.extend(&entries[..row / 2]));
            },
        );
        self.backward(sum, out);
        self.forward(out, 2 * self.half, sum);
        self.by_primes(
            sum,
            #[inline(always)]
            |field, entries, first| {
                for (entry, &factor) in entries.iter_mut().zip(&self.inverse[first..]) {
                    *entry = field.product(*entry, v.splat(factor));
                }
            },
        );
        self.backward(sum, out);
        self.forward(out, self.half, sum);
        self.accumulate(
            wrapped,
            sum,
            #[inline(always)]
            |i| v.splat(self.modulus[i]),
        );
        // The limbs form a number of size R/2 and a little at most. With those beyond R brought round, it is u.
        let beyond = self.backward(wrapped, out);
        v.enable(
            #[inline(always)]
            || {
                let mut carry = limbs.no_carry();
                for (i, limb) in out.iter_mut().enumerate() {
                    let extra = v.splat(addend.map_or(0.0, |addend| addend[i]));
                    let extra = if i < beyond.len() { v.add(extra, beyond[i]) } else { extra };
                    (*limb, carry) =
                        limbs.digit(limbs.add_limb(limbs.empty(), v.add(*limb, extra)), carry);
                }
            },
        );
    }
}

impl<V: FusedDoubles> Arithmetic for Transformed<V> {
    const REGISTER_BYTES: usize = 0;
    type Limbs = Fused<V>;
    type Memory = Memory<V>;
    type Coefficient = Vec<f64>;

    fn limbs(&self) -> (Fused<V>, usize) {
        (self.limbs, 2 * self.half)
    }

    /// A product of two spectra is one short pass, and a reduction has five transforms.
    fn reduction_cost(&self) -> f64 {
        30.0
    }

    fn coefficients<const P: usize>(&self, constants: &[Tile<Fused<V>, P>]) -> Vec<Vec<f64>> {
        let mut spectrum = Vec::new();
        self.forward(constants.as_flattened(), 2 * self.half, &mut spectrum);
        self.lanes(&spectrum, V::WIDTH)
    }

    fn forget(memory: &mut Memory<V>, register: usize) {
        if let Some(place) = memory.order.iter().position(|&kept| kept == register) {
            memory.order.remove(place);
            memory.free.push(std::mem::take(&mut memory.kept[register]));
        }
    }

    fn execute<const P: usize>(
        &self,
        steps: &[Step],
        constants: &Constants<Self>,
        state: &mut State<Self, P>,
    ) {
        self.limbs.enable(
            #[inline(always)]
            || {
                state.run(
                    steps,
                    #[inline(always)]
                    |step, state, out| self.apply(step, constants, state, out),
                )
            },
        )
    }
}

impl<V: FusedDoubles> Transformed<V> {
    fn apply<const P: usize>(
        &self,
        step: &Step,
        constants: &Constants<Self>,
        (registers, memory): (&[Register<Fused<V>, P>], &mut Memory<V>),
        out: &mut [Tile<Fused<V>, P>],
    ) {
        assert_eq!(
            P * out.len(),
            2 * self.half,
            "the butterflies need no tile to keep the CPU busy"
        );
        memory.kept.resize(registers.len(), Vec::new());
        while memory.order.len() > KEPT_SPECTRA {
            Self::forget(memory, memory.order[0]);
        }
        for register in step.operation.registers() {
            if memory.kept[register].is_empty() {
                let mut spectrum = memory.free.pop().unwrap_or_default();
                self.forward(registers[register].as_flattened(), 2 * self.half, &mut spectrum);
                memory.kept[register] = spectrum;
                memory.order.push(register);
            }
        }
        self.multiply(&step.operation, &constants.coefficients, memory);
        let addend = step.addend.map(|index| &constants.limbs[index * out.len()..][..out.len()]);
        self.reduce(memory, addend, out.as_flattened_mut());
    }
}
