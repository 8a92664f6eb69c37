//! Runs a [`Program`] on many items, a tile of vectors at a time.

use crate::lanes::{Limbs, MAX_WIDTH, Pair};
use crate::montgomery::{Modulus, limbs_for, normalise};
use crate::program::{Gate, Program};
use crate::words;

/// Vectors in a tile. They are independent, so the CPU overlaps their carry chains.
const TILE: usize = 2;

/// Where a slot starts in memory, and the distance between its vectors. Constants have one.
#[derive(Clone, Copy)]
struct Place {
    start: usize,
    stride: usize,
}

type Step = (Gate<Place>, Place);

struct Machine<V: Limbs> {
    v: V,
    n: usize,
    modulus: Modulus<V>,
    memory: Vec<V::Limb>,
}

/// Writes each item's outputs. Returns false, having done nothing, if the modulus is too long.
pub(crate) fn run<V: Limbs>(v: V, program: &Program, inputs: &[u64], outputs: &mut [u64]) -> bool {
    let n = limbs_for::<V>(words::bit_length(&program.modulus));
    if n <= V::PAIRED_LIMBS {
        run_tiles(Pair(v), n, program, inputs, outputs);
    } else if n <= V::MAX_LIMBS {
        run_tiles(v, n, program, inputs, outputs);
    }
    n <= V::MAX_LIMBS
}

fn run_tiles<V: Limbs>(v: V, n: usize, program: &Program, inputs: &[u64], outputs: &mut [u64]) {
    let (words, constants) = (program.words(), program.constants.len());
    // Memory: the constants, R², 1, the registers, and then the outputs.
    let shared = |index: usize| Place { start: index * n, stride: 0 };
    let place = |slot: usize| match slot.checked_sub(constants) {
        None => shared(slot),
        Some(register) => Place { start: (constants + 2 + register * TILE) * n, stride: n },
    };
    let (r_squared, one) = (shared(constants), shared(constants + 1));
    let input = |i: usize| place(constants + i);
    let output = |i: usize| place(constants + program.registers + i);
    let enter = |place: Place| (Gate::Product([place, r_squared]), place);

    let mut machine = Machine {
        v,
        n,
        modulus: Modulus::new(v, &program.modulus, n),
        memory: vec![v.splat(0); output(program.outputs()).start],
    };
    let mut power = vec![0; words];
    power[0] = 1;
    machine.load(one, [&power[..]; MAX_WIDTH].into_iter());
    words::shift_mod(&mut power, 2 * n * V::RADIX, &program.modulus);
    machine.load(r_squared, [&power[..]; MAX_WIDTH].into_iter());
    for (index, constant) in program.constants.iter().enumerate() {
        machine.load(shared(index), [&constant[..]; MAX_WIDTH].into_iter());
    }
    let set_up: Vec<Step> = (0..constants).map(shared).map(enter).collect();
    machine.execute(&set_up, 1);

    let mut steps: Vec<Step> = (0..program.inputs).map(input).map(enter).collect();
    for &(gate, target) in &program.steps {
        steps.push((gate.map(place), place(target)));
    }
    for (i, &slot) in program.outputs.iter().enumerate() {
        steps.push((Gate::Product([place(slot), one]), output(i)));
    }

    let (read, written) = (program.inputs * words, program.outputs() * words);
    let tiles = inputs.chunks(TILE * V::WIDTH * read);
    for (inputs, outputs) in tiles.zip(outputs.chunks_mut(TILE * V::WIDTH * written)) {
        for (vector, items) in inputs.chunks(V::WIDTH * read).enumerate() {
            for i in 0..program.inputs {
                let residues = items.chunks(read).map(|item| &item[i * words..][..words]);
                machine.load(input(i).advanced(vector), residues);
            }
        }
        machine.execute(&steps, inputs.len().div_ceil(V::WIDTH * read));
        for (vector, items) in outputs.chunks_mut(V::WIDTH * written).enumerate() {
            items.fill(0);
            for i in 0..program.outputs() {
                machine.store(output(i).advanced(vector), items, i * words, words, written);
            }
            // Leaving Montgomery form gives a value up to M inclusive.
            for residue in items.chunks_mut(words) {
                if residue.iter().eq(&program.modulus) {
                    residue.fill(0);
                }
            }
        }
    }
}

impl Place {
    #[inline(always)]
    fn advanced(self, vector: usize) -> Place {
        Place { start: self.start + vector * self.stride, ..self }
    }
}

impl<V: Limbs> Machine<V> {
    /// Puts one residue in each lane of a vector. Lanes left over get zero.
    fn load<'a>(&mut self, place: Place, residues: impl Iterator<Item = &'a [u64]> + Clone) {
        for i in 0..self.n {
            let mut lanes = [0; MAX_WIDTH];
            for (lane, residue) in lanes[..V::WIDTH].iter_mut().zip(residues.clone()) {
                *lane = words::limb(residue, i, V::RADIX);
            }
            self.memory[place.start + i] = self.v.load(&lanes);
        }
    }

    /// Writes each lane to `words` words at `offset` in its item, of which there is one every `step`.
    fn store(&self, place: Place, items: &mut [u64], offset: usize, words: usize, step: usize) {
        for i in 0..self.n {
            let mut lanes = [0; MAX_WIDTH];
            self.v.store(self.memory[place.start + i], &mut lanes);
            for (item, lane) in items.chunks_mut(step).zip(lanes) {
                words::place_limb(&mut item[offset..][..words], i, V::RADIX, lane);
            }
        }
    }

    /// Short residues get code of their own, whose columns stay in CPU registers.
    fn execute(&mut self, steps: &[Step], vectors: usize) {
        let v = self.v;
        let (limb, column) = (v.splat(0), v.widen(v.splat(0)));
        macro_rules! sizes {
            ($($n:literal)*) => {
                match self.n {
                    $($n => v.enable(
                        #[inline(always)]
                        || self.apply(steps, vectors, &mut [column; $n], &mut [limb; $n]),
                    ),)*
                    n => {
                        let (mut columns, mut negated) = (vec![column; n], vec![limb; n]);
                        v.enable(
                            #[inline(always)]
                            || self.apply(steps, vectors, &mut columns, &mut negated),
                        )
                    }
                }
            };
        }
        sizes!(1 2 3 4 5 6 7 8 9 10)
    }

    #[inline(always)]
    fn apply(
        &mut self,
        steps: &[Step],
        vectors: usize,
        columns: &mut [V::Column],
        negated: &mut [V::Limb],
    ) {
        let (v, n, modulus) = (self.v, columns.len(), &self.modulus);
        let memory = &mut self.memory[..];
        for &(gate, target) in steps {
            for vector in 0..vectors {
                let at = |place: Place| &memory[place.advanced(vector).start..][..n];
                match gate {
                    Gate::Product([a, b]) => modulus.reduce(v, [[at(a), at(b)]], columns),
                    Gate::ProductPlus([a, b, c]) => {
                        modulus.reduce(v, [[at(a), at(b)]], columns);
                        for (column, &limb) in columns.iter_mut().zip(at(c)) {
                            *column = v.add(*column, v.widen(limb));
                        }
                    }
                    Gate::Sum([a, b, c, d]) => {
                        modulus.reduce(v, [[at(a), at(b)], [at(c), at(d)]], columns);
                    }
                    Gate::Difference([a, b, c, d]) => {
                        modulus.negate(v, at(c), negated);
                        modulus.reduce(v, [[at(a), at(b)], [negated, at(d)]], columns);
                    }
                }
                let start = target.advanced(vector).start;
                normalise(v, columns, &mut memory[start..][..n]);
            }
        }
    }
}

#[cfg(test)]
mod tests;
