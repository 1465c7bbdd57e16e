//! Random graphs with changing edges, against computing everything from scratch.

use millrace::prelude::*;

use crate::support::*;

const INPUTS: usize = 5;

/// Reads `switch`, and then one of two lists of earlier nodes.
#[derive(Clone)]
struct Formula {
    switch: usize,
    branches: [Vec<usize>; 2],
    modulus: u32,
}

impl Formula {
    fn random(rng: &mut fastrand::Rng, earlier: usize) -> Self {
        let mut branch = || {
            let reads = if rng.u8(..8) == 0 { 40 } else { rng.usize(..4) };
            (0..reads).map(|_| rng.usize(..earlier)).collect()
        };
        let branches = [branch(), branch()];
        Self {
            switch: rng.usize(..earlier),
            branches,
            modulus: rng.u32(2..9),
        }
    }

    fn evaluate(&self, read: impl Fn(usize) -> u32) -> u32 {
        let branch = &self.branches[read(self.switch) as usize % 2];
        branch.iter().map(|node| read(*node)).sum::<u32>() % self.modulus
    }
}

fn from_scratch(inputs: &[Observable<u32>], formulas: &[Formula]) -> Vec<u32> {
    let mut values: Vec<u32> = inputs.iter().map(Source::get).collect();
    for formula in formulas {
        values.push(formula.evaluate(|node| values[node]));
    }
    values
}

#[test]
fn random_graphs_agree_with_computing_from_scratch_and_do_no_needless_work() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let inputs: Vec<_> = (0..INPUTS).map(|_| Observable::new(0)).collect();
        let formulas: Vec<_> = (INPUTS..40)
            .map(|earlier| Formula::random(&mut rng, earlier))
            .collect();
        let evaluations = Log::new();
        let mut nodes: Vec<_> = inputs.iter().map(|input| input.select(|n| *n)).collect();
        for formula in formulas.clone() {
            let (earlier, evaluations) = (nodes.clone(), evaluations.clone());
            nodes.push(Computed::new(move || {
                evaluations.push(earlier.len());
                formula.evaluate(|node| earlier[node].get())
            }));
        }

        let (mut watchers, mut before) = (Vec::new(), from_scratch(&inputs, &formulas));
        for _ in 0..40 {
            if rng.bool() {
                let index = rng.usize(..nodes.len());
                let node = nodes[index].clone();
                let (seen, reaction) = runs(move || node.get());
                assert_eq!(seen.take(), [before[index]], "seed {seed}");
                watchers.push((index, seen, reaction));
            } else if rng.bool() && !watchers.is_empty() {
                drop(watchers.swap_remove(rng.usize(..watchers.len())));
            }
            evaluations.take();

            batch(|| {
                (0..rng.usize(1..4)).for_each(|_| inputs[rng.usize(..INPUTS)].set(rng.u32(..4)))
            });
            let after = from_scratch(&inputs, &formulas);
            for (index, seen, _) in &watchers {
                let changed =
                    Vec::from_iter((before[*index] != after[*index]).then_some(after[*index]));
                assert_eq!(seen.take(), changed, "seed {seed}, node {index}");
            }
            let unwatched = rng.usize(..nodes.len());
            assert_eq!(nodes[unwatched].get(), after[unwatched], "seed {seed}");

            let mut evaluated = evaluations.take();
            evaluated.sort_unstable();
            assert!(
                evaluated.windows(2).all(|pair| pair[0] != pair[1]),
                "seed {seed}: one ran twice"
            );
            before = after;
        }
    }
}
