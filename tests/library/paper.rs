//! The values that the paper prints.

use shadowline::{Backend, Curve, Engine, Heights, Ideal, QuadraticField, Twists, selftest};

use crate::support::engine;

#[test]
fn both_tables_the_heights_and_sigma_on_every_back_end() {
    for backend in Backend::available() {
        let comparisons = selftest(&Engine::new(backend, 0).unwrap()).unwrap();
        assert_eq!(comparisons.len(), 20 + 6 + 10);
        for check in comparisons {
            assert_eq!(check.found, check.expected, "{backend}: {}", check.name);
        }
    }
}

#[test]
fn the_steps_of_the_worked_example() {
    let (curve, field): (Curve, _) = ("389.a1".parse().unwrap(), QuadraticField::new(-11).unwrap());
    let s = Twists::new(&curve).point(field, &engine()).unwrap().point();
    assert_eq!(s.to_string(), "(1/4,-1/2+1/8*sqrt(-11))");
    let a1 = curve.point(-1, 1).unwrap().plus(&s).unwrap();
    assert_eq!(a1.to_string(), "(27/25-6/25*sqrt(-11),29/125-62/125*sqrt(-11))");

    let steps = Heights::new(&curve, 5).unwrap().steps(field, &a1, 10, &engine()).unwrap();
    assert_eq!(steps.pi, Ideal::new(field, &["sqrt(-11)/2+3/2".parse().unwrap()]).unwrap());
    assert_eq!((steps.m0, steps.n, steps.class_number), (1, 9, 1));
    assert_eq!((&steps.r, &steps.t), (&a1, &a1.multiple(9)));
    assert_eq!(steps.denominator_r.to_string(), "-3/2+1/2*sqrt(-11)");
    assert_eq!(
        steps.denominator_t.to_string(),
        "-147355399895912034115896942557395263175125+24227041862247516754088925710922259344570*sqrt(-11)"
    );
    assert_eq!(
        steps.height_t.to_string(),
        "3 + 5 + 5^2 + 4*5^4 + 3*5^5 + 4*5^7 + 3*5^8 + 5^9 + O(5^10)"
    );
}

#[test]
fn the_point_of_the_second_example() {
    let twist = Twists::new(&"389a1".parse().unwrap()).point("-6".parse().unwrap(), &engine());
    assert_eq!(twist.unwrap().point().to_string(), "(1/2,-1/2+1/8*sqrt(-24))");
}
