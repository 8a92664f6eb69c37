//! The character ρ, against its definition.

use proptest::prelude::*;
use shadowline::{AnticyclotomicCharacter, Ideal, Padic, Place, QuadraticField, QuadraticNumber};

use crate::cases::cancels;
use crate::support::{config, engine};

/// D and a split p. The class numbers are 1, 1, 1, 2, 3, 5, 9, 25 and 27, the last five divisible by p.
const FIELDS: [(i64, u64); 9] =
    [(-3, 7), (-4, 5), (-11, 5), (-24, 7), (-23, 3), (-79, 5), (-419, 3), (-479, 5), (-983, 3)];

fn character() -> impl Strategy<Value = (QuadraticField, u64, AnticyclotomicCharacter)> {
    prop::sample::select(&FIELDS).prop_map(|(d, p)| {
        let field = QuadraticField::new(d).unwrap();
        (field, p, AnticyclotomicCharacter::new(field, p).unwrap())
    })
}

fn places_dividing(field: QuadraticField, n: u64) -> Vec<Place> {
    let (mut rest, mut places) = (n, Vec::new());
    for prime in 2..=n {
        if rest % prime == 0 {
            places.extend(field.places_above(prime).unwrap());
            while rest % prime == 0 {
                rest /= prime;
            }
        }
    }
    places
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn it_kills_principal_ideles((field, p, rho) in character(), a in 1i64..60, b in 1i64..9, c in 1u64..10) {
        let number = QuadraticNumber::new(field, (a, c), (b, c));
        let norm = (a * a - field.discriminant() * b * b) as u64;
        // Away from these places the number is a unit, which ρ does not see.
        let places = places_dividing(field, norm * c * p).into_iter();
        let idele: Vec<_> = places.map(|place| (place, number.clone())).collect();
        prop_assert!(rho.on_idele(&idele, 25, &engine()).unwrap().is_zero());

        let away: Vec<_> = idele.into_iter().filter(|(place, _)| *place.prime() != p).collect();
        if !(norm * c).is_multiple_of(p) {
            let value = rho.on_ideal(&Ideal::new(field, &[number]).unwrap(), 25, &engine());
            prop_assert_eq!(rho.on_idele(&away, 25, &engine()), value);
        }
    }

    #[test]
    fn it_is_an_anticyclotomic_homomorphism(
        (field, _, rho) in character(), generators in [(1i64..400, 1i64..9), (1..400, 1..9)], power in 0usize..40,
    ) {
        let [first, second] = generators.map(|(a, b)| {
            let norm = a * a - field.discriminant() * b * b;
            let least = (2..).find(|d| norm % d == 0).unwrap();
            Ideal::new(field, &[QuadraticNumber::new(field, a, b), (norm / least).into()]).unwrap()
        });
        let value = |ideal: &Ideal| rho.on_ideal(ideal, 25, &engine()).unwrap();
        prop_assume!(!value(&first).is_zero());
        let product = (0..power).fold(first.clone(), |product, _| product.product(&second).unwrap());
        prop_assert!(cancels(&[(1, &value(&first)), (power as i64, &value(&second)), (-1, &value(&product))]));
        prop_assert!(cancels(&[(1, &value(&first)), (1, &value(&first.conjugate()))]));
        prop_assert_eq!(value(&first.inverse()), value(&first.conjugate()));
    }
}

#[test]
fn it_has_the_papers_normalisation() {
    let rho = |d, p, generators: [&str; 2]| -> Padic {
        let field = QuadraticField::new(d).unwrap();
        let ideal = Ideal::new(field, &generators.map(|text| text.parse().unwrap())).unwrap();
        AnticyclotomicCharacter::new(field, p).unwrap().on_ideal(&ideal, 6, &engine()).unwrap()
    };
    // From PARI: log(α^c/α)/(h·p), for the generator α of the h-th power. In the second, p divides h.
    assert_eq!(rho(-11, 5, ["3", "(1+sqrt(-11))/2"]).to_string(), "3 + 5^3 + 5^4 + 4*5^5 + O(5^6)");
    assert_eq!(
        rho(-23, 3, ["2", "(1+sqrt(-23))/2"]).to_string(),
        "2*3^-1 + 1 + 2*3^3 + 3^4 + 3^5 + O(3^6)"
    );
}
