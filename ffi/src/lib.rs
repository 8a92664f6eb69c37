//! The C interface of shadowline.
