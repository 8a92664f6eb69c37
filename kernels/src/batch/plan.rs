//! A [`Program`] as the CPU runs it: in a kernel's form, and with Horner's rule in blocks.
//!
//! A run of K steps v ↦ v·x + c is v·x^K + c_(K−1)·x^(K−1) + … + c_0. With the powers of x at hand, that is
//! K products and one reduction, where it was K of each (Paterson and Stockmeyer). If p^d divides x, a block that m more steps
//! follow matters only up to the last m·d of its digits in the base p.
//!
//! **The bounds in Montgomery's form.** Let R ≥ 16M, and let every register be at most 4M in size. A reduction takes t to within
//! M of t/R, and not below it where limbs are unsigned. So one product gives at most 2M, and two give 3M. A
//! difference is given M more, and then lies in [0, 3M], or within 3M if limbs are balanced. A constant
//! enters as its product with a residue of R² that is at most 2M, and so is at most 1.125M. For K ≥ 2, the terms
//! v·x^K, c_1·x and the other K − 2 come to at most (4·2 + 1.125·4 + 1.125·2·(K − 2))·M². The block is at most that
//! over R, plus M + 1.125M, which is below 4M for K ≤ 9, and for K ≤ 23 if R ≥ 32M. For K = 1 it is 3.125M.
//!
//! Without a sign, `Exit` gives at most M. With one, it gives about M/2 + 1/4 in size at most.

use crate::program::{Gate, Program};

/// The bits by which R exceeds M, at least.
pub(crate) const SLACK: usize = 4;

/// How a register holds a residue x.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// As x·R, where R = 2^(r·n) for n limbs of r bits.
    Montgomery,
    /// As the digits of `truncated.rs`.
    Digits,
}

impl Form {
    /// The greatest K, where a column has room for so many `products`, and R has `slack` more bits than M.
    pub(super) fn longest_block(self, products: usize, slack: usize) -> usize {
        match self {
            // One of them is q·M.
            Form::Montgomery => (products - 1).min(if slack > SLACK { 23 } else { 9 }),
            Form::Digits => products,
        }
    }
}

/// What is reduced. The numbers are those of registers.
pub(crate) enum Operation {
    /// a·b
    Product([usize; 2]),
    /// From the limbs of a. In Montgomery's form it is a·b, where b holds R².
    Enter([usize; 2]),
    /// Back to limbs. In that form it is a·b, where b holds 1 as it is.
    Exit([usize; 2]),
    /// a·b + c·d
    Sum([usize; 4]),
    /// a·b − c·d
    Difference([usize; 4]),
    /// a·b, plus each of these registers times the constant of that number
    Block([usize; 2], Vec<(usize, usize)>),
}

impl Operation {
    /// Its two or four factors, and a block's terms.
    pub fn parts(&self) -> (&[usize], &[(usize, usize)]) {
        match self {
            Operation::Product(factors) | Operation::Enter(factors) | Operation::Exit(factors) => {
                (factors, &[])
            }
            Operation::Sum(factors) | Operation::Difference(factors) => (factors, &[]),
            Operation::Block(factors, terms) => (factors, terms),
        }
    }

    /// Those that it reads.
    pub fn registers(&self) -> impl Iterator<Item = usize> {
        let (factors, terms) = self.parts();
        factors.iter().copied().chain(terms.iter().map(|&(power, _)| power))
    }
}

pub(crate) struct Step {
    pub operation: Operation,
    /// The number of a constant that is added after the reduction.
    pub addend: Option<usize>,
    pub target: usize,
    /// The highest digits of a block, in the base p, that may be wrong.
    pub spare_digits: usize,
}

impl Step {
    pub fn new(operation: Operation, target: usize) -> Step {
        Step { operation, addend: None, target, spare_digits: 0 }
    }

    pub fn product(factors: [usize; 2], target: usize) -> Step {
        Step::new(Operation::Product(factors), target)
    }

    /// A square counts as half of one.
    pub fn products(&self) -> f64 {
        match &self.operation {
            Operation::Product([a, b]) if a == b => 0.5,
            Operation::Product(_) | Operation::Enter(_) | Operation::Exit(_) => 1.0,
            Operation::Sum(_) | Operation::Difference(_) => 2.0,
            Operation::Block(_, terms) => 1.0 + terms.len() as f64,
        }
    }
}

/// In Montgomery's form, after the program's constants come R², and then 1 and M as they are.
pub(crate) struct Plan {
    /// The first are the inputs.
    pub registers: usize,
    /// The registers that hold a constant throughout, each with the number of that constant.
    pub pinned: Vec<(usize, usize)>,
    /// The inputs enter first, and the outputs leave last.
    pub steps: Vec<Step>,
    pub outputs: Vec<usize>,
}

struct Planner {
    plan: Plan,
    form: Form,
    /// The register of each constant that has one, up to 1.
    pins: Vec<Option<usize>>,
    /// Those for x², x³, …
    powers: Vec<usize>,
}

impl Plan {
    /// With blocks of up to the `longest` K. A reduction costs as much as `reduction` products.
    pub fn new(program: &Program, form: Form, longest: usize, reduction: f64) -> Plan {
        let (count, registers) = (program.constants().len(), program.registers);
        let steps =
            Vec::with_capacity(program.inputs + program.steps.len() + program.outputs.len());
        let plan = Plan { registers, pinned: Vec::new(), steps, outputs: Vec::new() };
        let mut planner = Planner { plan, form, pins: vec![None; count + 2], powers: Vec::new() };
        let [r_squared, one] = [count, count + 1]
            .map(|constant| (form == Form::Montgomery).then(|| planner.pin(constant)));
        let enter = |i| Step::new(Operation::Enter([i, r_squared.unwrap_or(i)]), i);
        planner.plan.steps.extend((0..program.inputs).map(enter));
        let mut next = 0;
        while next < program.steps.len() {
            let run = &program.steps[next..][..horner_length(program, next)];
            let cost = |k: usize| {
                (k - 1) as f64 * (1.0 + reduction) + run.len().div_ceil(k) as f64 * reduction
            };
            let best = || (1..=longest.min(run.len())).min_by(|&j, &k| cost(j).total_cmp(&cost(k)));
            let depth = program.depths[next] as usize;
            match if run.len() > 1 { best() } else { None } {
                Some(block) if block > 1 || depth > 0 && form == Form::Digits => {
                    planner.add_horner(run, block, depth)
                }
                _ => run.iter().for_each(|&(gate, target)| planner.add_gate(gate, target)),
            }
            next += run.len();
        }
        for &slot in &program.outputs {
            let (value, target) = (planner.register(slot), planner.fresh());
            planner
                .plan
                .steps
                .push(Step::new(Operation::Exit([value, one.unwrap_or(value)]), target));
            planner.plan.outputs.push(target);
        }
        planner.plan
    }

    /// The steps between entering and leaving.
    pub fn gates(&self, inputs: usize) -> &[Step] {
        &self.steps[inputs..self.steps.len() - self.outputs.len()]
    }
}

/// The steps from `start` on that are one run of Horner's rule, whose partial values nothing else reads.
/// Any other step is a run of its own.
fn horner_length(program: &Program, start: usize) -> usize {
    let (Gate::ProductPlus([_, x, _]), value) = program.steps[start] else { return 1 };
    let is_dead = |later: &[(Gate<usize>, usize)]| {
        let reads = |gate: &Gate<usize>| gate.operands().contains(&value);
        let next = later.iter().find(|(gate, target)| reads(gate) || *target == value);
        next.map_or(!program.outputs.contains(&value), |(gate, _)| !reads(gate))
    };
    let mut end = start + 1;
    while let Some(&(Gate::ProductPlus([a, b, _]), target)) = program.steps.get(end)
        && value != x
        && [a, b] == [value, x]
    {
        if target != value {
            return end - start + usize::from(is_dead(&program.steps[end + 1..]));
        }
        end += 1;
    }
    end - start
}

impl Planner {
    fn fresh(&mut self) -> usize {
        self.plan.registers += 1;
        self.plan.registers - 1
    }

    fn pin(&mut self, constant: usize) -> usize {
        self.pins[constant].unwrap_or_else(|| {
            let register = self.fresh();
            self.plan.pinned.push((register, constant));
            *self.pins[constant].insert(register)
        })
    }

    fn register(&mut self, slot: usize) -> usize {
        slot.checked_sub(self.pins.len() - 2).unwrap_or_else(|| self.pin(slot))
    }

    fn add_gate(&mut self, gate: Gate<usize>, target: usize) {
        let modulus = (self.form == Form::Montgomery).then_some(self.pins.len());
        let mut register = |slot| self.register(slot);
        let (operation, addend) = match gate {
            Gate::Product(slots) => (Operation::Product(slots.map(register)), None),
            Gate::ProductPlus([a, b, c]) => {
                (Operation::Product([register(a), register(b)]), Some(c))
            }
            Gate::Sum(slots) => (Operation::Sum(slots.map(register)), None),
            Gate::Difference(slots) => (Operation::Difference(slots.map(register)), modulus),
        };
        let target = self.register(target);
        self.plan.steps.push(Step { addend, ..Step::new(operation, target) });
    }

    fn add_horner(&mut self, run: &[(Gate<usize>, usize)], block: usize, depth: usize) {
        while self.powers.len() + 1 < block {
            let register = self.fresh();
            self.powers.push(register);
        }
        // Entry i is x^(i+1).
        let powers = [&[self.register(run[0].0.operands()[1])], &self.powers[..block - 1]].concat();
        for i in 1..block {
            self.plan.steps.push(Step::product([powers[i / 2], powers[(i - 1) / 2]], powers[i]));
        }
        let mut later = run.len();
        for steps in run.chunks(block) {
            later -= steps.len();
            let (value, last) = (self.register(steps[0].0.operands()[0]), steps.len() - 1);
            let mut constants = steps.iter().rev().map(|(gate, _)| gate.operands()[2]);
            let (addend, target) = (constants.next(), self.register(steps[last].1));
            let terms = powers.iter().copied().zip(constants).collect();
            let operation = Operation::Block([value, powers[last]], terms);
            self.plan.steps.push(Step { operation, addend, target, spare_digits: later * depth });
        }
    }
}
