//! Records ring operations, and turns them into a [`Program`].

use crate::program::{Gate, Program};
use crate::words;

/// A residue of a [`Circuit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire(usize);

impl Wire {
    pub const ZERO: Wire = Wire(0);
    pub const ONE: Wire = Wire(1);
}

#[derive(Debug)]
enum Node {
    /// Where its words start.
    Constant(usize),
    Input,
    Gate(Gate<Wire>),
}

/// A computation on residues, under construction.
#[derive(Debug)]
pub struct Circuit {
    modulus: Vec<u64>,
    nodes: Vec<Node>,
    /// The words of each constant, one after another.
    words: Vec<u64>,
    /// The wires that are multiples of a power of p, with its exponent.
    depths: Vec<(Wire, u32)>,
}

impl Circuit {
    /// # Panics
    /// Unless `modulus` is odd, above 1 and without leading zero words.
    pub fn new(modulus: &[u64]) -> Circuit {
        assert!(words::bit_length(modulus) > 1 && modulus[0] % 2 == 1);
        assert_ne!(modulus.last(), Some(&0));
        let (nodes, words) = (Vec::with_capacity(256), Vec::with_capacity(128));
        let mut circuit = Circuit { modulus: modulus.to_vec(), nodes, words, depths: Vec::new() };
        circuit.constant(&[0]);
        circuit.constant(&[1]);
        circuit
    }

    fn push(&mut self, node: Node) -> Wire {
        self.nodes.push(node);
        Wire(self.nodes.len() - 1)
    }

    /// The next residue that each item supplies.
    pub fn input(&mut self) -> Wire {
        self.push(Node::Input)
    }

    /// A residue shared by all items.
    ///
    /// # Panics
    /// Unless it is below the modulus.
    pub fn constant(&mut self, words: &[u64]) -> Wire {
        assert!(words.len() <= self.modulus.len());
        let start = self.words.len();
        self.words.extend(words);
        self.words.resize(start + self.modulus.len(), 0);
        assert!(self.words[start..].iter().rev().lt(self.modulus.iter().rev()));
        self.push(Node::Constant(start))
    }

    /// A small multiple of a constant.
    pub(crate) fn times(&mut self, factor: i8, constant: Wire) -> Wire {
        let Node::Constant(place) = self.nodes[constant.0] else {
            unreachable!("only constants are scaled");
        };
        if factor == 1 && ![Wire::ZERO, Wire::ONE].contains(&constant) {
            return constant;
        }
        let (start, length) = (self.words.len(), self.modulus.len());
        self.words.resize(start + length, 0);
        let (earlier, total) = self.words.split_at_mut(start);
        for _ in 0..factor.unsigned_abs() {
            words::add_mod(total, &earlier[place..][..length], &self.modulus);
        }
        if factor < 0 && words::bit_length(total) > 0 {
            let positive = total.to_vec();
            total.copy_from_slice(&self.modulus);
            words::subtract(total, &positive);
        }
        self.push(Node::Constant(start))
    }

    /// Half of a constant.
    pub(crate) fn half(&mut self, constant: Wire) -> Wire {
        let Node::Constant(place) = self.nodes[constant.0] else {
            unreachable!("only constants are scaled");
        };
        let start = self.words.len();
        self.words.extend_from_within(place..place + self.modulus.len());
        words::halve_mod(&mut self.words[start..], &self.modulus);
        self.push(Node::Constant(start))
    }

    /// a·b
    pub fn product(&mut self, a: Wire, b: Wire) -> Wire {
        match (a, b) {
            (Wire::ZERO, _) | (_, Wire::ZERO) => Wire::ZERO,
            (Wire::ONE, other) | (other, Wire::ONE) => other,
            _ => self.push(Node::Gate(Gate::Product([a, b]))),
        }
    }

    /// a·b + c
    pub fn product_plus(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        match self.nodes[c.0] {
            _ if a == Wire::ZERO || b == Wire::ZERO => c,
            Node::Constant(_) => {
                let [a, b] = match self.nodes[a.0] {
                    Node::Gate(Gate::Product(factors)) if b == Wire::ONE => factors,
                    _ => [a, b],
                };
                self.push(Node::Gate(Gate::ProductPlus([a, b, c])))
            }
            _ => self.sum([a, b, c, Wire::ONE]),
        }
    }

    /// a·b + c·d
    pub fn sum(&mut self, operands: [Wire; 4]) -> Wire {
        self.push(Node::Gate(Gate::Sum(operands)))
    }

    /// a·b − c·d
    pub fn difference(&mut self, operands: [Wire; 4]) -> Wire {
        self.push(Node::Gate(Gate::Difference(operands)))
    }

    /// The polynomial with these coefficients, constant term first, at `x`.
    pub fn horner(&mut self, coefficients: &[Wire], x: Wire) -> Wire {
        coefficients.iter().rfold(Wire::ZERO, |value, &c| self.product_plus(value, x, c))
    }

    /// Promises that the x of the polynomial that [`Circuit::horner`] gave as `value` is a multiple of p^`depth`, where
    /// the modulus is a power of the prime p. A kernel may then take its higher terms to fewer digits. An item that
    /// breaks the promise gets any residues.
    pub fn promise_depth(&mut self, value: Wire, depth: u32) {
        if let Node::Gate(Gate::ProductPlus([_, x, _])) = self.nodes[value.0] {
            self.depths.push((x, depth));
        }
    }

    /// For each node, the last gate that reads it; `None` if no output depends on it.
    fn last_uses(&self, outputs: &[Wire]) -> Vec<Option<usize>> {
        let mut last = vec![None; self.nodes.len()];
        for output in outputs {
            last[output.0] = Some(usize::MAX);
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let (Node::Gate(gate), Some(_)) = (node, last[index]) {
                for operand in gate.operands() {
                    last[operand.0].get_or_insert(index);
                }
            }
        }
        last
    }

    /// Drops what the outputs do not need, and reuses registers so that a batch stays in cache.
    ///
    /// # Panics
    /// If the circuit has no input or no output.
    pub fn finish(self, outputs: &[Wire]) -> Program {
        let mut last = self.last_uses(outputs);
        let mut slots = vec![0; self.nodes.len()];
        let (mut constants, mut count) = (Vec::with_capacity(self.words.len()), 0);
        for (index, node) in self.nodes.iter().enumerate() {
            if let Node::Constant(start) = *node
                && last[index].take().is_some()
            {
                slots[index] = count;
                constants.extend(&self.words[start..][..self.modulus.len()]);
                count += 1;
            }
        }
        let mut end = count;
        for (index, node) in self.nodes.iter().enumerate() {
            if let Node::Input = node {
                slots[index] = end;
                end += 1;
            }
        }
        let inputs = end - count;
        assert!(inputs > 0 && !outputs.is_empty());

        let (mut steps, mut free) = (Vec::with_capacity(self.nodes.len() - end), Vec::new());
        let mut depths = Vec::with_capacity(steps.capacity());
        for (index, node) in self.nodes.iter().enumerate() {
            let (Node::Gate(gate), Some(_)) = (node, last[index]) else {
                continue;
            };
            for operand in gate.operands() {
                if last[operand.0].take_if(|at| *at == index).is_some() {
                    free.push(slots[operand.0]);
                }
            }
            slots[index] = free.pop().unwrap_or(end);
            end = end.max(slots[index] + 1);
            steps.push((gate.map(|wire| slots[wire.0]), slots[index]));
            let promise = self.depths.iter().find(|promise| promise.0 == gate.operands()[1]);
            depths.push(promise.map_or(0, |promise| promise.1));
        }
        Program {
            modulus: self.modulus,
            registers: end - count,
            constants,
            inputs,
            steps,
            depths,
            prepared: Default::default(),
            outputs: outputs.iter().map(|wire| slots[wire.0]).collect(),
        }
    }
}
