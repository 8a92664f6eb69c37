use rug::{Integer, integer::Order, ops::Pow};

use super::*;
use crate::isa::NativeQuads;
use crate::lanes::Doubles;

fn base_of(modulus: &Integer) -> Option<Base> {
    Base::new(&modulus.to_digits(Order::Lsf))
}

#[test]
fn every_power_has_a_base_and_its_neighbours_have_none() {
    for p in [3u64, 5, 7, 9, 15, 1009, 65_537, 16_777_213, 16_777_259, 4_294_967_291] {
        for w in (1..130).chain([1000, 1001]) {
            let modulus = Integer::from(p).pow(w);
            let Base { value, length, top, .. } = base_of(&modulus).unwrap();
            assert_eq!(Integer::from(value).pow(length as u32 - 1) * top, modulus);
            assert!(length == 1 || value > 1 << 16);
            assert!(top >= 3 && value % top == 0 && value < 1 << 48);
            assert!(u128::from(value + 2) * (2 * length as u128 + 1) <= 1 << 51);
            // The last has the same lowest word, and nearly the same logarithm.
            if modulus.significant_bits() > 200 {
                assert!(base_of(&(modulus.clone() + 2u32)).is_none());
                assert!(base_of(&(modulus + (Integer::from(1) << 64u32))).is_none());
            }
        }
    }
}

#[test]
fn tables_hold_the_powers() {
    for (a, b, n) in [
        (1 << 40, 5u64.pow(17), 4),
        (5u64.pow(17), 1 << 40, 90),
        (1 << 42, 3u64.pow(26), 90),
        (8, 3, 1),
    ] {
        let (rows, modulus) = (Table::new(a, b, n).rows, Integer::from(b).pow(n as u32));
        for (row, i) in rows.chunks(n).zip(0..) {
            let value = row.iter().rfold(Integer::new(), |sum, &digit| sum * b + digit as i64);
            assert!(value.is_congruent(&Integer::from(a).pow(i), &modulus));
            assert!(row.iter().all(|digit| 2.0 * digit.abs() <= b as f64));
        }
    }
}

/// No program is known to bring every digit near B, so such columns are made here.
#[test]
fn the_fullest_columns_are_carried_exactly() {
    let Some(v) = NativeQuads::detect() else { return };
    for (p, w) in [(5u32, 20), (5, 220), (3, 90), (16_777_213, 2), (16_777_213, 6), (7, 1000)] {
        let modulus = Integer::from(p).pow(w);
        let base = base_of(&modulus).unwrap();
        let arithmetic = Truncated::<_, 0>::new(v, base, modulus.significant_bits() as usize);
        let (b, limbs, mut lanes) = (i128::from(base.value), arithmetic.v, [0.0; 4]);
        let (mut carry, mut exact_carry) = (v.splat(0.0), [0; 4]);
        for column in 0..200 {
            // Two lanes are positive, and two negative.
            let factors = [b, b - 1 - column, -b, 7 * column - b];
            let (mut sum, mut exact) =
                (limbs.add_limb(limbs.empty(), v.splat(b as f64)), exact_carry.map(|c| c + b));
            for term in 0..(1 << 51) / (b + 2) - 1 {
                let other = b - term * column;
                sum = limbs.add_in_run(
                    sum,
                    v.load(&factors.map(|n| n as f64)),
                    v.splat(other as f64),
                );
                exact = std::array::from_fn(|lane| exact[lane] + factors[lane] * other);
            }
            let (digit, next) = arithmetic.digit(sum, carry);
            let [digits, carries] = [digit, next].map(|vector| {
                v.store(vector, &mut lanes);
                lanes.map(|lane| lane as i128)
            });
            assert_eq!(std::array::from_fn(|lane| digits[lane] + carries[lane] * b), exact);
            assert!(digits.iter().all(|digit| digit.abs() < b));
            (carry, exact_carry) = (next, carries);
        }
    }
}
