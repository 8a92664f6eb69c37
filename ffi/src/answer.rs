//! Results: the command line's JSON, with a way to read it that needs no JSON parser.

use std::collections::HashMap;
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};

use serde_json::Value;
use shadowline::Padic;

use crate::pointers::{CText, deliver, required};
use crate::status::{Result, Status, c_string, refusal};

/// What a command gives: the object that the command line prints with --json.
pub struct Answer {
    value: Value,
    /// The texts that were handed out, by path.
    texts: Mutex<HashMap<String, CString>>,
}

/// An entry point that gives a result.
pub(crate) fn answer(
    out: Option<&mut MaybeUninit<Box<Answer>>>,
    make: impl FnOnce() -> Result<Value>,
) -> Status {
    deliver(out, || Ok(Box::new(Answer { value: make()?, texts: Mutex::default() })))
}

/// One object with the keys of all the parts. A null part has none.
pub(crate) fn joined(parts: impl IntoIterator<Item = Value>) -> Value {
    let objects = parts.into_iter().filter_map(|part| match part {
        Value::Object(object) => Some(object),
        _ => None,
    });
    Value::Object(objects.flatten().collect())
}

impl Answer {
    fn at(&self, path: &str) -> Result<&Value> {
        let hint = if path.starts_with('/') { "" } else { "; a path starts with /" };
        let missing = || refusal(format!("the result has nothing at {path:?}{hint}"));
        self.value.pointer(path).ok_or_else(missing)
    }
}

fn text_of(value: &Value) -> String {
    let padic = value.get("unit").and_then(|_| serde_json::from_value::<Padic>(value.clone()).ok());
    match (value, padic) {
        (_, Some(number)) => number.to_string(),
        (Value::String(text), _) => text.clone(),
        _ => value.to_string(),
    }
}

/// The part of a result at a JSON pointer, such as "/slope", "/slope/unit" or "/heights/0".
///
/// A p-adic number comes as gp and Sage print it, a string without its quotes, and anything else
/// as JSON; so the path "" gives the whole result. The text lasts as long as the result.
#[unsafe(no_mangle)]
pub extern "C" fn shl_result_text(
    result: Option<&Answer>,
    path: CText,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> Status {
    deliver(text, || {
        let (result, path) = (required(result, "result")?, path.required("path")?);
        let value = result.at(path)?;
        let mut texts = result.texts.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(texts.entry(path.into()).or_insert_with(|| c_string(&text_of(value))).as_ptr())
    })
}

/// The length of the list at a JSON pointer, such as "/sigma" or "/records".
#[unsafe(no_mangle)]
pub extern "C" fn shl_result_length(
    result: Option<&Answer>,
    path: CText,
    length: Option<&mut MaybeUninit<usize>>,
) -> Status {
    deliver(length, || {
        let path = path.required("path")?;
        let list = required(result, "result")?.at(path)?.as_array();
        list.map(Vec::len).ok_or_else(|| refusal(format!("the result has no list at {path:?}")))
    })
}

/// Frees a result, and the texts that came from it.
#[unsafe(no_mangle)]
pub extern "C" fn shl_result_free(result: Option<Box<Answer>>) {
    drop(result);
}
