//! The JSON that `export` writes and `import` reads.

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::BuildHasher;
use std::io::{self, Read, Write};
use std::path::Path;

use millrace_hydrate::extend::Import;
use millrace_hydrate::{Address, CopyReason, Record, StorageErrorKind, StorageOptions};
use millrace_state::text_file::{Fault, decode_text, line_after};
use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::layout::{compact, pretty};
use crate::progress::Progress;

const FORMAT: u32 = 1;

/// Read on its own first: a later format may differ in everything else.
#[derive(Deserialize)]
#[serde(expecting = "an object that `millrace export` printed")]
struct Stamp<'a> {
    #[serde(borrow)]
    millrace: &'a RawValue,
}

#[derive(Deserialize)]
struct Format(#[serde(deserialize_with = "whole_number")] Option<u32>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Archive<'a> {
    #[serde(rename = "millrace")]
    _format: IgnoredAny,
    #[serde(borrow)]
    records: Vec<&'a RawValue>,
}

/// A record has `version` and `state`, or else `bytes`. States stay text, so no number is rounded.
#[derive(Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a record, which is an object with a key"
)]
struct Item<'a> {
    key: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    #[serde(default, deserialize_with = "whole_number")]
    #[serde(skip_serializing_if = "Option::is_none")]
    set_aside: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    copy: Option<CopyReason>,
    #[serde(default, deserialize_with = "whole_number")]
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u32>,
    #[serde(
        borrow,
        default,
        deserialize_with = "even_null",
        skip_serializing_if = "Option::is_none"
    )]
    state: Option<&'a RawValue>,
    #[serde(borrow, skip_serializing_if = "Option::is_none")]
    bytes: Option<Hex<'a>>,
}

/// serde borrows a `Cow` only where it is not inside an `Option`.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Hex<'a>(#[serde(borrow)] Cow<'a, str>);

fn even_null<'de, D: Deserializer<'de>>(input: D) -> Result<Option<&'de RawValue>, D::Error> {
    Deserialize::deserialize(input).map(Some)
}

/// Takes `2.0` too, as some tools write it.
fn whole_number<'de, D: Deserializer<'de>>(input: D) -> Result<Option<u32>, D::Error> {
    let value = serde_json::Value::deserialize(input)?;
    match value.as_f64() {
        Some(number) if f64::from(number as u32) == number => Ok(Some(number as u32)),
        _ if value.is_null() => Ok(None),
        _ => Err(Error::custom(format!(
            "expected a whole number with no quotes, not {value}"
        ))),
    }
}

impl<'a> Item<'a> {
    fn new(
        address: &Address,
        record: &Record,
        json: Option<&'a str>,
        options: &StorageOptions,
    ) -> Self {
        let mut item = Self {
            key: address.key().name().to_owned(),
            id: address.key().id().map(str::to_owned),
            set_aside: address.set_aside_number(),
            copy: record.copy_reason(),
            version: record.version().ok(),
            state: json.and_then(|json| serde_json::from_str(json).ok()),
            bytes: None,
        };
        // The readable form is used only where importing it gives the very same bytes.
        if item.record(options).as_ref() != Ok(record) {
            (item.version, item.state) = (None, None);
            item.bytes = Some(Hex(hex::encode(record.as_bytes()).into()));
        }
        item
    }

    fn address(&self) -> Address {
        crate::address(&self.key, self.id.as_deref(), self.set_aside)
    }

    fn record(&self, options: &StorageOptions) -> Result<Record, String> {
        let address = self.address();
        address
            .key()
            .validate()
            .map_err(|error| error.to_string())?;
        let cause = match (self.version, &self.state, &self.bytes) {
            _ if self.copy.is_some() && self.set_aside.is_none() => {
                "its \"copy\" needs \"set_aside\": remove it to make the record current".to_owned()
            }
            (Some(0), Some(_), None) => "its version is 0, but versions start at 1".to_owned(),
            (Some(version), Some(state), None) => {
                let json = compact(state.get()).ok_or_else(|| {
                    format!(
                        "record {address}: a \\u escape in its state is half of a surrogate pair"
                    )
                })?;
                return match Import::check_json(address.key(), &json, options) {
                    Ok(()) => Ok(Record::from_json(version, &json)),
                    Err(error) if error.kind() == StorageErrorKind::Limit => Err(format!(
                        "{error}, and pass --max-record-size or --max-depth here"
                    )),
                    Err(error) => Err(error.to_string()),
                };
            }
            (None, None, Some(Hex(bytes))) => match hex::decode(&**bytes) {
                Ok(bytes) => return Ok(Record::from_bytes(bytes)),
                Err(error) => format!("its \"bytes\" are not hexadecimal: {error}"),
            },
            _ => "it needs \"version\" and \"state\", or else just \"bytes\"".to_owned(),
        };
        Err(format!("record {address}: {cause}"))
    }
}

/// Unless it `is_pretty`, writes a record a line, so that an error's line finds its record.
pub(crate) fn write(
    records: impl Iterator<Item = (Address, Record)>,
    options: &StorageOptions,
    is_pretty: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "{{\n  \"millrace\": {FORMAT},\n  \"records\": [")?;
    for (index, (address, record)) in records.enumerate() {
        write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
        let json = record.to_json(address.key(), options).ok();
        let item = serde_json::to_string(&Item::new(&address, &record, json.as_deref(), options))?;
        write!(out, "{}", if is_pretty { pretty(&item, 2) } else { item })?;
    }
    writeln!(out, "\n  ]\n}}")
}

/// An export's text. Its records are made one at a time, so that they take no memory of their own.
pub(crate) struct Export {
    name: String,
    text: String,
}

impl Export {
    pub(crate) fn read(file: &Path) -> Result<Self, String> {
        let (name, bytes) = if file == Path::new("-") {
            let mut bytes = Vec::new();
            let read = io::stdin().read_to_end(&mut bytes);
            ("standard input".to_owned(), read.map(|_| bytes))
        } else {
            (file.display().to_string(), std::fs::read(file))
        };
        let bytes = bytes.map_err(|error| format!("cannot read {name}: {error}"))?;
        let text = decode_text(&bytes).map_err(|fault| refusal(&name, fault))?;
        Ok(Self { name, text })
    }

    /// Checks the whole file before it gives any record.
    pub(crate) fn records(
        &self,
        options: &StorageOptions,
    ) -> Result<impl ExactSizeIterator<Item = Result<(Address, Record), String>>, String> {
        let refuse = |fault| refusal(&self.name, fault);
        let parts = self.parts().map_err(refuse)?;
        self.check(&parts, options).map_err(refuse)?;
        Ok((parts.into_iter()).map(move |part| self.record(part, options).map_err(refuse)))
    }

    fn parts(&self) -> Result<Vec<&RawValue>, Fault> {
        if self.text.trim().is_empty() {
            return Err(Fault::after("", "the file is empty"));
        }
        let format = from_part::<Stamp>("", &self.text)?.millrace;
        let before = self.before(format);
        if from_part::<Format>(before, format.get())?.0 != Some(FORMAT) {
            let cause = format!(
                "the export is in format {format}, and this release knows only format {FORMAT}"
            );
            return Err(Fault::after(before, cause));
        }
        Ok(from_part::<Archive>("", &self.text)?.records)
    }

    fn check(&self, parts: &[&RawValue], options: &StorageOptions) -> Result<(), Fault> {
        // Hashes are smaller than addresses, and a repeated one is rare enough to look into.
        let mut hashes = HashSet::with_capacity(parts.len());
        for (index, part) in Progress::over("checking", parts.iter().enumerate()) {
            let (address, _) = self.record(part, options)?;
            let is_same = |other: &&&RawValue| {
                from_part::<Item>("", other.get()).is_ok_and(|item| item.address() == address)
            };
            if !hashes.insert(hashes.hasher().hash_one(&address))
                && let Some(first) = parts[..index].iter().find(is_same)
            {
                let line = line_after(self.before(first));
                let cause =
                    format!("record {address} is already on line {line}: keep one of the two");
                return Err(Fault::after(self.before(part), cause));
            }
        }
        Ok(())
    }

    fn record(
        &self,
        part: &RawValue,
        options: &StorageOptions,
    ) -> Result<(Address, Record), Fault> {
        let before = self.before(part);
        let item: Item = from_part(before, part.get())?;
        let record = (item.record(options)).map_err(|cause| Fault::after(before, cause))?;
        Ok((item.address(), record.with_copy_reason(item.copy)))
    }

    fn before(&self, part: &RawValue) -> &str {
        &self.text[..part.get().as_ptr().addr() - self.text.as_ptr().addr()]
    }
}

fn refusal(name: &str, Fault { line, cause }: Fault) -> String {
    format!("{name}, line {line}: {cause}. Nothing was imported")
}

/// Parses `part`, which follows `before` in the file.
fn from_part<'a, T: Deserialize<'a>>(before: &str, part: &'a str) -> Result<T, Fault> {
    serde_json::from_str(part).map_err(|error| {
        let message = error.to_string();
        let message = message
            .rsplit_once(" at line ")
            .map_or(&*message, |split| split.0);
        let cause = match error.classify() {
            serde_json::error::Category::Eof => format!("the file is cut short ({message})"),
            serde_json::error::Category::Data => format!("{message:.300}"),
            _ => format!(
                "this is not valid JSON: {message} at column {}",
                error.column()
            ),
        };
        let line = line_after(before) + error.line().saturating_sub(1);
        Fault { line, cause }
    })
}
