//! Weather from a random generator, seeded so that a place's day is the same whenever it is asked.

use fastrand::Rng;

use crate::model::{Day, Forecast, PlaceId, Sky};

/// 1 January 1970 was a Thursday.
const WEEKDAYS: [&str; 7] = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];

pub(super) fn forecast(id: PlaceId, usual: i32, today: u64) -> Forecast {
    let days: Vec<_> = (today..today + 7).map(|it| day(id, usual, it)).collect();
    let mut random = Rng::with_seed(!(today << 32 | u64::from(id)));
    Forecast {
        sky: days[0].sky,
        temperature: random.i32(days[0].low + 2..=days[0].high),
        wind: random.u32(3..35),
        humidity: match days[0].sky {
            Sky::Sunny => random.u32(30..60),
            _ => random.u32(60..95),
        },
        days,
    }
}

fn day(id: PlaceId, usual: i32, number: u64) -> Day {
    let mut random = Rng::with_seed(number << 32 | u64::from(id));
    let middle = usual + random.i32(-3..=3);
    let sky = match random.u8(..10) {
        0..4 => Sky::Sunny,
        4..7 => Sky::Cloudy,
        _ if middle <= 0 => Sky::Snow,
        9 if middle > 12 => Sky::Thunder,
        _ => Sky::Rain,
    };
    Day {
        name: WEEKDAYS[(number % 7) as usize].to_owned(),
        sky,
        low: middle - random.i32(2..=5),
        high: middle + random.i32(2..=5),
    }
}
