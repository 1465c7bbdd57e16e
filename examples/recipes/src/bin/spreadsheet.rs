//! An observable spreadsheet: a formula runs again only when a cell that it read has changed.

use millrace::prelude::*;

// ANCHOR: sheet
#[derive(Clone, Debug, PartialEq, Observable)]
struct Options {
    currency: &'static str,
    tax_percent: i64,
}

fn main() {
    let cells = ObservableMap::new([("A1", 100), ("A2", 250), ("B1", 7)]);
    let options = ObservableStruct::new(Options {
        currency: "EUR",
        tax_percent: 20,
    });

    let (a1, a2) = (cells.select_key("A1"), cells.select_key("A2"));
    let net = Computed::new(move || {
        println!("  (summing A1:A2)");
        a1.get().unwrap_or(0) + a2.get().unwrap_or(0)
    });
    let tax = options.tax_percent.clone();
    let gross = Computed::new(move || net.get() * (100 + tax.get()) / 100);

    let currency = options.currency.clone();
    let _display = autorun(move || println!("{} {}", gross.get(), currency.get()));

    cells.insert("B1", 8); // nothing reads B1, so nothing runs
    options.tax_percent.set(10); // the sum is cached
    batch(|| {
        cells.insert("A1", 150); // two changes, one run
        cells.insert("A2", 350);
    });
    batch(|| {
        cells.insert("A1", 350); // the sum comes out equal, so the display stays
        cells.insert("A2", 150);
    });
}
// ANCHOR_END: sheet
