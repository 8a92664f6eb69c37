//! Runs a [`Program`] on many items, a tile of vectors at a time.

mod packing;
mod plan;
#[cfg(test)]
mod tests;

use packing::Packer;
pub(crate) use plan::{Form, Operation, Plan, SLACK, Step};

use crate::lanes::{InstructionSet, Limbs, MAX_WIDTH};
use crate::montgomery::Montgomery;
use crate::program::Program;
use crate::ring::{PowerStep, power_steps};
use crate::{peak, words};

/// One limb of each of P vectors.
pub(crate) type Tile<V, const P: usize> = [<V as Limbs>::Limb; P];

/// n limbs for each of some tiles.
pub(crate) type Register<'a, V, const P: usize> = &'a mut [Tile<V, P>];

/// A way to multiply modulo M.
pub(crate) trait Arithmetic: Sized + Send + Sync + 'static {
    const FORM: Form = Form::Montgomery;
    /// The registers have as many tiles as fit in so many bytes, and at least one.
    const REGISTER_BYTES: usize;
    type Limbs: Limbs;
    /// What one run keeps from step to step.
    type Memory: Default;
    /// What a block needs of a constant, beside its limbs.
    type Coefficient: Send + Sync;

    /// The kind of limb, and n.
    fn limbs(&self) -> (Self::Limbs, usize);

    /// In products.
    fn reduction_cost(&self) -> f64;

    /// Of the constant in each lane, if blocks need any.
    fn coefficients<const P: usize>(&self, _: &[Tile<Self::Limbs, P>]) -> Vec<Self::Coefficient> {
        Vec::new()
    }

    /// Told of each register that is about to change.
    #[inline(always)]
    fn forget(_: &mut Self::Memory, _register: usize) {}

    /// Calls [`State::run`], with the instructions enabled.
    fn execute<const P: usize>(
        &self,
        steps: &[Step],
        constants: &Constants<Self>,
        state: &mut State<Self, P>,
    );
}

/// What the steps change.
pub(crate) struct State<'a, A: Arithmetic, const P: usize> {
    registers: Vec<Register<'a, A::Limbs, P>>,
    /// A step writes here, and this then changes places with its target.
    spare: Register<'a, A::Limbs, P>,
    memory: A::Memory,
}

impl<A: Arithmetic, const P: usize> State<'_, A, P> {
    /// `apply` writes the value of a step to its last argument.
    #[inline(always)]
    pub fn run(
        &mut self,
        steps: &[Step],
        apply: impl Fn(&Step, (&[Register<A::Limbs, P>], &mut A::Memory), &mut [Tile<A::Limbs, P>]),
    ) {
        for step in steps {
            apply(step, (&self.registers, &mut self.memory), self.spare);
            A::forget(&mut self.memory, step.target);
            std::mem::swap(&mut self.registers[step.target], &mut self.spare);
        }
    }
}

/// Those of a [`Plan`], by their numbers.
pub(crate) struct Constants<A: Arithmetic> {
    /// n for each.
    pub limbs: Vec<<A::Limbs as Limbs>::Scalar>,
    /// Empty if there is no block.
    pub coefficients: Vec<A::Coefficient>,
}

/// A program that is ready to run on one back end. Threads can share it.
pub trait Kernel: Send + Sync {
    /// Runs it on each item of `inputs`, and returns the outputs item by item. Residues are little-endian
    /// words, below the modulus.
    ///
    /// # Panics
    /// If `inputs` does not hold a whole number of items.
    fn run(&self, inputs: &[u64]) -> Vec<u64>;

    /// The items that move together. A batch is best a multiple of it.
    fn lanes(&self) -> usize;

    /// The limb products that the gates make for one item by the schoolbook method. Those that enter and
    /// leave the kernel's form are not counted, and no promise of a depth is.
    fn limb_products(&self) -> u64;

    /// As many as its `program` would make by Montgomery's method, on the same multiplier.
    fn montgomery_products(&self, program: &Program) -> u64;

    /// Keeps the multiplier busy with such products for `rounds` rounds, and returns how many it made.
    fn saturate_multiplier(&self, rounds: u64) -> u64;
}

struct Machine<'a, A: Arithmetic, const P: usize> {
    arithmetic: &'a A,
    state: State<'a, A, P>,
    packer: Packer<A::Limbs, P>,
}

impl<'a, A: Arithmetic, const P: usize> Machine<'a, A, P> {
    #[inline(always)]
    fn new(
        arithmetic: &'a A,
        modulus: &[u64],
        [registers, tiles]: [usize; 2],
        room: &'a mut Vec<Tile<A::Limbs, P>>,
    ) -> Self {
        let (v, n) = arithmetic.limbs();
        room.resize((registers + 1) * tiles * n, [v.broadcast(v.scalar(0)); P]);
        let (spare, rest) = room.split_at_mut(tiles * n);
        let state = State {
            registers: rest.chunks_mut(tiles * n).collect(),
            spare,
            memory: A::Memory::default(),
        };
        Machine { arithmetic, state, packer: Packer::new(v, modulus, n, tiles) }
    }

    #[inline(always)]
    fn set(&mut self, register: usize, limbs: &[<A::Limbs as Limbs>::Scalar]) {
        A::forget(&mut self.state.memory, register);
        for (tile, &limb) in self.state.registers[register].iter_mut().zip(limbs.iter().cycle()) {
            *tile = [self.arithmetic.limbs().0.broadcast(limb); P];
        }
    }

    /// Fills a register from the residues that start at each multiple of `stride` in `items`.
    #[inline(always)]
    fn pack(&mut self, register: usize, items: &[u64], stride: usize) {
        A::forget(&mut self.state.memory, register);
        self.packer.pack(items, stride, self.state.registers[register]);
    }

    /// Drops the last tiles of every register, for the end of a batch.
    fn shorten(&mut self, length: usize) {
        if length < self.state.spare.len() {
            for register in self.state.registers.iter_mut().chain([&mut self.state.spare]) {
                *register = &mut std::mem::take(register)[..length];
            }
        }
    }

    /// Not inlined, so that the gates are compiled once.
    #[inline(never)]
    fn execute(&mut self, steps: &[Step], constants: &Constants<A>) {
        self.arithmetic.execute(steps, constants, &mut self.state);
    }

    /// Appends the limbs of the first `count` lanes of a register, lane after lane.
    #[inline(always)]
    fn read(&self, register: usize, count: usize, limbs: &mut Vec<<A::Limbs as Limbs>::Scalar>) {
        let ((v, n), start) = (self.arithmetic.limbs(), limbs.len());
        limbs.resize(start + count * n, v.scalar(0));
        let items = limbs[start..].chunks_mut(P * A::Limbs::WIDTH * n);
        for (tiles, items) in self.state.registers[register].chunks(n).zip(items) {
            for (i, tile) in tiles.iter().enumerate() {
                for (&vector, items) in tile.iter().zip(items.chunks_mut(A::Limbs::WIDTH * n)) {
                    let mut lanes = [0; MAX_WIDTH];
                    v.store_limb(vector, &mut lanes);
                    for (item, &limb) in items.chunks_mut(n).zip(&lanes) {
                        item[i] = v.scalar(limb);
                    }
                }
            }
        }
    }
}

impl<A: Arithmetic> Constants<A> {
    /// They enter as items do, one in each lane.
    #[inline(always)]
    fn new<const P: usize>(arithmetic: &A, program: &Program, plan: &Plan) -> Constants<A> {
        let ((v, n), modulus) = (arithmetic.limbs(), &program.modulus);
        let limbs = Vec::with_capacity((program.constants().len() + 3) * n);
        let mut constants = Constants { limbs, coefficients: Vec::new() };
        let (mut room, [r_squared, other]) = (Vec::new(), [0, 1]);
        let (words, lanes) = (modulus.len(), P * A::Limbs::WIDTH);
        let most = A::REGISTER_BYTES / (3 * n * size_of::<Tile<A::Limbs, P>>());
        let tiles = program.constants().len().div_ceil(lanes).min(most).max(1);
        let mut machine = Machine::<A, P>::new(arithmetic, modulus, [2, tiles], &mut room);
        let mut last = Vec::new();
        if A::FORM == Form::Montgomery {
            last = Self::r_squared::<P>(arithmetic, modulus);
            machine.set(r_squared, &last);
            last.extend([&[1], &modulus[..]].iter().flat_map(|value| words::limbs(v, value, n)));
        }
        let has_blocks =
            plan.steps.iter().any(|step| matches!(step.operation, Operation::Block(..)));
        for group in program.constants.chunks(tiles * lanes * words) {
            machine.shorten(group.len().div_ceil(lanes * words) * n);
            machine.pack(other, group, words);
            machine.execute(&[Step::new(Operation::Enter([other, r_squared]), other)], &constants);
            machine.read(other, group.len() / words, &mut constants.limbs);
            for tile in machine.state.registers[other].chunks(n).filter(|_| has_blocks) {
                constants.coefficients.extend(arithmetic.coefficients(tile));
            }
        }
        constants.limbs.extend(last);
        constants
    }

    /// R² is the Montgomery form of (2^r)ⁿ, so binary powering makes it.
    #[inline(always)]
    fn r_squared<const P: usize>(
        arithmetic: &A,
        modulus: &[u64],
    ) -> Vec<<A::Limbs as Limbs>::Scalar> {
        let ((v, n), mut room, [power, base]) = (arithmetic.limbs(), Vec::new(), [0, 1]);
        let mut machine = Machine::<A, P>::new(arithmetic, modulus, [2, 1], &mut room);
        let mut limbs = words::limbs(v, &words::power_of_two((n + 1) * v.radix(), modulus), n);
        machine.set(power, &limbs);
        machine.set(base, &limbs);
        let factor = |step| if step == PowerStep::Square { power } else { base };
        let steps = power_steps(n as u64).map(|step| Step::product([power, factor(step)], power));
        let none = Constants { limbs: Vec::new(), coefficients: Vec::new() };
        machine.execute(&Vec::from_iter(steps), &none);
        limbs.clear();
        machine.read(power, 1, &mut limbs);
        limbs
    }
}

/// A kernel on tiles of P vectors.
struct Tiled<A: Arithmetic, const P: usize> {
    arithmetic: A,
    plan: Plan,
    constants: Constants<A>,
    modulus: Vec<u64>,
    inputs: usize,
}

impl<A: Arithmetic, const P: usize> Tiled<A, P> {
    /// The tiles in a register. A step on several hides the wait for its last limb, and the cost of choosing it.
    fn tiles(&self) -> usize {
        let bytes =
            self.plan.registers * self.arithmetic.limbs().1 * size_of::<Tile<A::Limbs, P>>();
        (A::REGISTER_BYTES / bytes).clamp(1, (24 / P).max(8))
    }

    #[inline(always)]
    fn run_tiles(&self, tiles: usize, inputs: &[u64], outputs: &mut [u64]) {
        let (words, n) = (self.modulus.len(), self.arithmetic.limbs().1);
        let [read, written] = [self.inputs * words, self.plan.outputs.len() * words];
        let lanes = tiles * self.lanes();
        let (size, mut room) = ([self.plan.registers, tiles], Vec::new());
        let mut machine = Machine::<A, P>::new(&self.arithmetic, &self.modulus, size, &mut room);
        for &(register, constant) in &self.plan.pinned {
            machine.set(register, &self.constants.limbs[constant * n..][..n]);
        }
        for (inputs, outputs) in
            inputs.chunks(lanes * read).zip(outputs.chunks_mut(lanes * written))
        {
            machine.shorten(inputs.len().div_ceil(read * self.lanes()) * n);
            for i in 0..self.inputs {
                machine.pack(i, &inputs[i * words..], read);
            }
            machine.execute(&self.plan.steps, &self.constants);
            for (i, &register) in self.plan.outputs.iter().enumerate() {
                machine.packer.unpack(
                    machine.state.registers[register],
                    &mut outputs[i * words..],
                    written,
                );
            }
        }
    }
}

impl<A: Arithmetic, const P: usize> Kernel for Tiled<A, P> {
    fn run(&self, inputs: &[u64]) -> Vec<u64> {
        let read = self.inputs * self.modulus.len();
        assert_eq!(inputs.len() % read, 0, "a partial item");
        let items = inputs.len() / read;
        let mut outputs = vec![0; items * self.plan.outputs.len() * self.modulus.len()];
        // A short batch does not repay the fresh pages of the longest registers.
        let (most, all) = (self.tiles(), items.div_ceil(self.lanes()));
        let tiles = if all < 4 * most { most.div_ceil(2).min(all).max(1) } else { most };
        self.arithmetic.limbs().0.enable(
            #[inline(always)]
            || self.run_tiles(tiles, inputs, &mut outputs),
        );
        outputs
    }

    fn lanes(&self) -> usize {
        P * A::Limbs::WIDTH
    }

    fn limb_products(&self) -> u64 {
        peak::products(self.plan.gates(self.inputs), A::FORM, self.arithmetic.limbs().1)
    }

    fn montgomery_products(&self, program: &Program) -> u64 {
        match A::FORM {
            Form::Montgomery => self.limb_products(),
            Form::Digits => peak::montgomery_products_in_doubles(program),
        }
    }

    fn saturate_multiplier(&self, rounds: u64) -> u64 {
        peak::saturate(self.arithmetic.limbs().0, rounds)
    }
}

/// The kernel that reduces by Montgomery's schoolbook method, on tiles of P vectors. `None` if the modulus is too
/// long for such limbs. Unless U is zero it is unrolled, and takes at most U limbs.
pub(crate) fn schoolbook<V: Limbs, const P: usize, const U: usize>(
    v: V,
    program: &Program,
) -> Option<Box<dyn Kernel>> {
    let n = (words::bit_length(&program.modulus) + SLACK).div_ceil(v.radix()).max(2);
    // A column has q·M and two products, or one with an input's limbs, which counts twice.
    let fits = 3 * n <= v.capacity() && (U == 0 || n <= U);
    let arithmetic = fits.then(|| Montgomery::<V, U>::new(v, &program.modulus, n))?;
    Some(tiled::<_, P>(arithmetic, v.capacity() / n, program))
}

/// The kernel on tiles of P vectors, for an arithmetic whose columns have room for so many `products`.
pub(crate) fn tiled<A: Arithmetic, const P: usize>(
    arithmetic: A,
    products: usize,
    program: &Program,
) -> Box<dyn Kernel> {
    let (v, n) = arithmetic.limbs();
    let slack = n * v.radix() - words::bit_length(&program.modulus);
    let longest = A::FORM.longest_block(products, slack);
    let plan = Plan::new(program, A::FORM, longest, arithmetic.reduction_cost());
    let constants = v.enable(
        #[inline(always)]
        || Constants::new::<P>(&arithmetic, program, &plan),
    );
    let (modulus, inputs) = (program.modulus.clone(), program.inputs);
    Box::new(Tiled::<A, P> { arithmetic, plan, constants, modulus, inputs })
}
