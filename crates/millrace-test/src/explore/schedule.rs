//! A schedule, as the choices in which it differs from a plain run; and seeds, which name one.

/// The kinds of choice. Each is counted by itself, so that changing one shifts few of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Topic {
    /// How long a fake takes.
    Latency,
    /// Which of a source's woken handlers goes next.
    Order,
    /// Whether a source lets the other ready tasks go first.
    Yield,
    /// Whether ready work runs before the test's next event.
    Interleave,
}

pub(super) const TOPICS: [Topic; 4] = [
    Topic::Latency,
    Topic::Order,
    Topic::Yield,
    Topic::Interleave,
];

/// At the `index`th choice of its topic, `option` is taken rather than 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Deviation {
    pub(super) topic: Topic,
    pub(super) index: u32,
    pub(super) option: u32,
}

/// Sorted.
pub(super) type Schedule = Vec<Deviation>;

/// Fewer deviations are smaller, then milder ones, then earlier ones.
pub(super) fn size(schedule: &[Deviation]) -> (usize, u64, u64) {
    let sum = |part: fn(&Deviation) -> u32| schedule.iter().map(|it| u64::from(part(it))).sum();
    (schedule.len(), sum(|it| it.option), sum(|it| it.index))
}

/// What a seed stands for.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Plan {
    /// An even seed spells the schedule out, so it does not depend on any random generator.
    Exact(Schedule),
    /// An odd seed starts a generator that makes the choices.
    Random(u64),
}

impl Plan {
    pub(super) fn from_seed(seed: u64) -> Self {
        if seed % 2 == 1 {
            return Self::Random(seed);
        }
        let (mut bits, mut schedule) = (seed >> 1, Vec::new());
        while let (Some(topic), Some(index), Some(option)) =
            (pull(&mut bits), pull(&mut bits), pull(&mut bits))
        {
            schedule.push(Deviation {
                topic: TOPICS[(topic - 1) as usize % TOPICS.len()],
                index: index - 1,
                option,
            });
        }
        schedule.sort();
        Self::Exact(schedule)
    }
}

/// The even seed for `schedule`, if 64 bits can hold it.
pub(super) fn exact_seed(schedule: &[Deviation]) -> Option<u64> {
    let numbers = (schedule.iter()).flat_map(|it| [it.topic as u32 + 1, it.index + 1, it.option]);
    let (mut seed, mut used) = (0, 1);
    for number in numbers {
        // Elias's gamma code, lowest bit first: a zero for each bit after the leading one, then a
        // one, then those bits.
        let (length, number) = (number.ilog2(), u64::from(number));
        let code = ((number - (1 << length)) << 1 | 1) << length;
        if used + code.ilog2() >= u64::BITS {
            return None;
        }
        seed |= code << used;
        used += 2 * length + 1;
    }
    Some(seed)
}

fn pull(bits: &mut u64) -> Option<u32> {
    let length = Some(bits.trailing_zeros()).filter(|&length| length < u32::BITS)?;
    *bits >>= length + 1;
    let number = 1 << length | *bits & ((1 << length) - 1);
    *bits >>= length;
    Some(number as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_schedule_that_fits_a_seed_is_read_back_exactly() {
        let (mut random, mut fitted, mut too_long) = (fastrand::Rng::with_seed(7), 0, 0);
        for _ in 0..5_000 {
            let length = random.usize(0..7);
            let deviation = || Deviation {
                topic: TOPICS[random.usize(..TOPICS.len())],
                index: random.u32(..40),
                option: (random.u32(..) >> random.u32(..32)).max(1),
            };
            let mut schedule = Vec::from_iter(std::iter::repeat_with(deviation).take(length));
            schedule.sort();
            match exact_seed(&schedule) {
                Some(seed) => {
                    assert_eq!(Plan::from_seed(seed), Plan::Exact(schedule));
                    fitted += 1;
                }
                None => too_long += 1,
            }
        }
        assert!(fitted > 1_000 && too_long > 1_000, "{fitted}, {too_long}");
    }

    #[test]
    fn every_even_number_is_a_schedule_of_real_deviations() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..5_000 {
            let seed = random.u64(..) << random.u32(1..64);
            let Plan::Exact(schedule) = Plan::from_seed(seed) else {
                panic!("{seed} is even");
            };
            assert!(schedule.iter().all(|it| it.option > 0), "{seed}");
        }
    }
}
