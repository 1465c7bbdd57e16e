//! The JSON that `export` writes and `import` reads.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::path::Path;

use millrace_core::extend::{Fault, decode_text, line_after};
use millrace_hydrate::{Address, CopyReason, Record, StorageErrorKind, StorageOptions};
use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::layout::{compact, pretty};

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
struct Item {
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
        default,
        deserialize_with = "even_null",
        skip_serializing_if = "Option::is_none"
    )]
    state: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes: Option<String>,
}

fn even_null<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Box<RawValue>>, D::Error> {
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

impl Item {
    fn new(address: &Address, record: &Record, options: &StorageOptions) -> Self {
        let json = record.to_json(address.key(), options).ok();
        let mut item = Self {
            key: address.key().name().to_owned(),
            id: address.key().id().map(str::to_owned),
            set_aside: address.set_aside_number(),
            copy: record.copy_reason(),
            version: record.version().ok(),
            state: json.and_then(|json| RawValue::from_string(json).ok()),
            bytes: None,
        };
        // The readable form is used only where importing it gives the very same bytes.
        if item.record(options).as_ref() != Ok(record) {
            (item.version, item.state) = (None, None);
            item.bytes = Some(hex::encode(record.as_bytes()));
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
                let record = Record::from_json(version, &json);
                return match record.to_json(address.key(), options) {
                    Ok(_) => Ok(record),
                    Err(error) if error.kind() == StorageErrorKind::Limit => Err(format!(
                        "{error}, and pass --max-record-size or --max-depth here"
                    )),
                    Err(error) => Err(error.to_string()),
                };
            }
            (None, None, Some(bytes)) => match hex::decode(bytes) {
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
        let item = serde_json::to_string(&Item::new(&address, &record, options))?;
        write!(out, "{}", if is_pretty { pretty(&item, 2) } else { item })?;
    }
    writeln!(out, "\n  ]\n}}")
}

pub(crate) fn read(
    file: &Path,
    options: &StorageOptions,
) -> Result<BTreeMap<Address, Record>, String> {
    let (name, bytes) = if file == Path::new("-") {
        let mut bytes = Vec::new();
        let read = io::stdin().read_to_end(&mut bytes);
        ("standard input".to_owned(), read.map(|_| bytes))
    } else {
        (file.display().to_string(), std::fs::read(file))
    };
    let bytes = bytes.map_err(|error| format!("cannot read {name}: {error}"))?;
    let records = decode_text(&bytes).and_then(|text| parse(&text, options));
    records.map_err(|Fault { line, cause }| {
        format!("{name}, line {line}: {cause}. Nothing was imported")
    })
}

fn parse(text: &str, options: &StorageOptions) -> Result<BTreeMap<Address, Record>, Fault> {
    let before = |part: &str| &text[..part.as_ptr().addr() - text.as_ptr().addr()];
    if text.trim().is_empty() {
        return Err(Fault::after("", "the file is empty"));
    }
    let format = from_part::<Stamp>("", text)?.millrace.get();
    if from_part::<Format>(before(format), format)?.0 != Some(FORMAT) {
        let cause = format!(
            "the export is in format {format}, and this release knows only format {FORMAT}"
        );
        return Err(Fault::after(before(format), cause));
    }
    let mut found = BTreeMap::new();
    for part in from_part::<Archive>("", text)?.records {
        let before = before(part.get());
        let item: Item = from_part(before, part.get())?;
        let record = item
            .record(options)
            .map_err(|cause| Fault::after(before, cause))?
            .with_copy_reason(item.copy);
        if let Some((first, _)) = found.insert(item.address(), (before, record)) {
            let (address, line) = (item.address(), line_after(first));
            let cause = format!("record {address} is already on line {line}: keep one of the two");
            return Err(Fault::after(before, cause));
        }
    }
    Ok(found
        .into_iter()
        .map(|(address, (_, record))| (address, record))
        .collect())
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
