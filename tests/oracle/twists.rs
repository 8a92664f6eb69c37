//! Twist points on awkward curves: with torsion, isogenies, additive primes and composite levels.

use shadowline::{Curve, ErrorKind, QuadraticField, Twists};

use crate::gp::rows;
use crate::support::engine;

/// Each point must have the height that the L-series predicts for some #Sha, and PARI must find
/// that it generates its own saturation.
#[test]
#[ignore = "needs the oracles"]
fn twist_points_are_generators() {
    let script = r#"forell(e, 11, 9999, if(if(#e[3] == 2, random(8), !#e[3] && ellconvertname(e[1])[1] < 200, random(2), 999) < effort,
        my(N = ellconvertname(e[1])[1], fields = [D | D <- (-[3..400]), isfundamental(D) && !#[l | l <- factor(N)[, 1], kronecker(D, l) != 1]]);
        if(#fields, row(e[2], fields[random(min(#fields, 8)) + 1]))))"#;
    let cases = rows(script, 400);
    let mut checks = String::new();
    for case in &cases {
        let (curve, field): (Curve, QuadraticField) =
            (case[0].parse().unwrap(), case[1].parse().unwrap());
        let x = match Twists::new(&curve).point(field, &engine()) {
            Ok(point) => format!("[{}]", point.x()),
            Err(error) if error.kind() == ErrorKind::Hypothesis => "[]".into(),
            Err(error) => panic!("{case:?}: {error}"),
        };
        checks += &format!("check({}, {}, {x});\n", case[0], case[1]);
    }
    let script = r#"check = ((a, D, x) -> my(E = ellinit(a), change);
        my(F = ellminimalmodel(ellinit([-27 * E.c4 * D^2, -54 * E.c6 * D^3]), &change));
        localbitprec(20); my(L = ellL1(F, 1)); localbitprec(128);
        if(!#x, row(a, D, abs(L) < 1e-3),
          my(X = D * (36 * x[1] + 3 * E.b2), Y); issquare(X^3 - 27 * E.c4 * D^2 * X - 54 * E.c6 * D^3, &Y);
          my(P = ellchangepoint([X, Y], change), h = ellheight(F, P), root = sqrt(L / ellbsd(F) / h));
          row(a, D, root > 0.9 && abs(root - round(root)) < 1e-3 && abs(ellheight(F, ellsaturation(F, [P], 20)[1]) - h) < 1e-9)));"#;
    for row in rows(&format!("{script}{checks}"), cases.len()) {
        assert_eq!(row[2], "1", "{row:?}");
    }
}
