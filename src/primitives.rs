//! The batched kernels, on arrays of limbs that the caller owns.
