//! The places that the service knows.

use crate::model::{Place, PlaceId};

const MOST_RESULTS: usize = 12;

/// Each with a temperature to make its weather up around. A place's id is its index, and
/// favourites store it, so new ones go at the end.
const PLACES: &[(&str, &str, i32)] = &[
    ("Accra", "Ghana", 28),
    ("Amsterdam", "Netherlands", 11),
    ("Athens", "Greece", 20),
    ("Auckland", "New Zealand", 16),
    ("Bangkok", "Thailand", 30),
    ("Barcelona", "Spain", 18),
    ("Beijing", "China", 13),
    ("Berlin", "Germany", 10),
    ("Bogotá", "Colombia", 14),
    ("Buenos Aires", "Argentina", 18),
    ("Cairo", "Egypt", 25),
    ("Cape Town", "South Africa", 18),
    ("Chicago", "United States", 10),
    ("Copenhagen", "Denmark", 9),
    ("Delhi", "India", 27),
    ("Dublin", "Ireland", 10),
    ("Edinburgh", "United Kingdom", 9),
    ("Helsinki", "Finland", 4),
    ("Istanbul", "Türkiye", 15),
    ("Jakarta", "Indonesia", 29),
    ("Kraków", "Poland", 9),
    ("Lagos", "Nigeria", 28),
    ("Lima", "Peru", 20),
    ("Lisbon", "Portugal", 18),
    ("London", "United Kingdom", 12),
    ("Los Angeles", "United States", 20),
    ("Madrid", "Spain", 16),
    ("Mexico City", "Mexico", 18),
    ("Montréal", "Canada", 5),
    ("Mumbai", "India", 29),
    ("Nairobi", "Kenya", 20),
    ("New York", "United States", 13),
    ("Nuuk", "Greenland", -4),
    ("Oslo", "Norway", 5),
    ("Paris", "France", 13),
    ("Reykjavík", "Iceland", 2),
    ("Rome", "Italy", 17),
    ("San Francisco", "United States", 15),
    ("San José", "Costa Rica", 23),
    ("Santiago", "Chile", 16),
    ("São Paulo", "Brazil", 21),
    ("Seoul", "South Korea", 13),
    ("Singapore", "Singapore", 29),
    ("Stockholm", "Sweden", 7),
    ("Sydney", "Australia", 19),
    ("Tokyo", "Japan", 16),
    ("Tromsø", "Norway", -1),
    ("Vancouver", "Canada", 11),
    ("Vienna", "Austria", 11),
    ("Zürich", "Switzerland", 9),
];

/// Towns that start with the text come first.
pub(super) fn matching(text: &str) -> Vec<Place> {
    let text = plain(text.trim());
    let all = (0..).zip(PLACES).map(|(id, (name, country, _))| Place {
        id,
        name: (*name).to_owned(),
        country: (*country).to_owned(),
    });
    let is_match = |it: &Place| plain(&format!("{}, {}", it.name, it.country)).contains(&text);
    let mut places: Vec<_> = all.filter(is_match).collect();
    places.sort_by_key(|place| !plain(&place.name).starts_with(&text));
    places.truncate(MOST_RESULTS);
    places
}

pub(super) fn usual_temperature(id: PlaceId) -> Option<i32> {
    PLACES.get(id as usize).map(|(_, _, degrees)| *degrees)
}

/// In lower case, and without the accents that the list has.
fn plain(text: &str) -> String {
    let unaccented = |letter| match letter {
        'á' | 'ã' => 'a',
        'é' => 'e',
        'í' => 'i',
        'ó' | 'ø' => 'o',
        'ü' => 'u',
        other => other,
    };
    text.to_lowercase().chars().map(unaccented).collect()
}
