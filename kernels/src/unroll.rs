//! Loops over a few limbs, written out.

/// No kernel unrolls more limbs.
const MAX_LIMBS: usize = 10;

/// Calls `body` on 0, …, N − 1. A compiler would keep the outer loop of a product.
#[inline(always)]
pub(crate) fn unroll<const N: usize>(mut body: impl FnMut(usize)) {
    const { assert!(N <= MAX_LIMBS) };
    macro_rules! calls {
        ($($i:literal)*) => {$(if const { $i < N } { body($i) })*};
    }
    calls!(0 1 2 3 4 5 6 7 8 9);
}

/// Evaluates `$body` for each `$i` below the constant `$n`.
macro_rules! unrolled {
    ($i:ident < $n:ident, $body:expr) => {
        $crate::unroll::unroll::<$n>(
            #[inline(always)]
            |$i| $body,
        )
    };
}
pub(crate) use unrolled;
