//! Splitting a survey, and joining it again.

use crate::folder::*;

fn shard(folder: &Folder, bound: u64, index: u32, count: u32) {
    folder.run(0, &format!("{} --shard {index}/{count} -o {index}", both_primes(bound)));
}

fn three_shards(bound: u64) -> Folder {
    let folder = Folder::new();
    (0..3).for_each(|index| shard(&folder, bound, index, 3));
    folder
}

#[test]
fn shards_merge_into_the_unsharded_file_also_after_an_extension() {
    let folder = three_shards(150);
    assert_eq!(folder.json(0, "merge 2 0 1 -o all")["missing"], 0);
    assert_eq!(folder.read("all"), unbroken(150));
    (0..3).for_each(|index| shard(&folder, 400, index, 3));
    let fresh = folder.run(0, &format!("{} --shard 1/3 --json", both_primes(400)));
    assert_eq!(folder.read("1"), fresh.stdout);
    // As `merge * -o all` would have it.
    folder.run(0, "merge 0 1 2 all -o all");
    assert_eq!(folder.read("all"), unbroken(400));
}

#[test]
fn shards_are_disjoint_and_differ_in_cost_by_less_than_one_field() {
    let folder = three_shards(1000);
    let fields = ["0", "1", "2"].map(|name| {
        let lines = values(&folder.read(name)).split_off(1);
        let mut sizes: Vec<i64> = lines.iter().map(|line| -line["D"].as_i64().unwrap()).collect();
        sizes.dedup();
        sizes
    });
    assert_eq!(fields.each_ref().map(|sizes| sizes[0]), [4, 11, 19]);
    let mut all = fields.concat();
    all.sort_unstable();
    assert!(all.is_sorted_by(|a, b| a < b));
    let costs = fields.map(|sizes| sizes.iter().map(|&size| (size as f64).powf(1.5)).sum::<f64>());
    assert!(costs.iter().all(|a| costs.iter().all(|b| a - b < 1000f64.powf(1.5))), "{costs:?}");
}

#[test]
fn a_shard_may_be_empty() {
    let folder = three_shards(11);
    assert_eq!(folder.read("2").lines().count(), 1);
    folder.run(0, "merge 0 1 2 -o all");
    assert_eq!(folder.read("all"), unbroken(11));
}

#[test]
fn merge_names_what_is_missing_unfinished_or_in_conflict() {
    let folder = three_shards(150);
    folder.refuses("merge 0 2 -o all", "shard 1/3 is missing");
    folder.refuses("merge 1 1 -o all", "shards 0/3, 2/3 are missing");
    folder.write("cut", first_lines(&folder.read("1"), 3));
    folder.refuses("merge 0 cut 2 -o all", "shard 1/3 (cut) is unfinished");
    folder
        .write("odd", edited(&folder.read("1"), -11, 5, |line| line["slope"]["unit"] = "1".into()));
    folder.refuses("merge 0 1 odd 2 -o all", "1 and odd conflict at D = -11, p = 5");
    folder.run(0, &format!("{} -n 9 --shard 2/3 -o short", both_primes(150)));
    folder.refuses(
        "merge 0 1 short -o all",
        "short conflicts with 0: it was made with the precision 9",
    );
    shard(&folder, 400, 2, 3);
    folder.refuses("merge 0 1 2 -o all", "shard 0/3 (0) covers |D| ≤ 150");
}

#[test]
fn merge_replaces_only_what_it_supersedes() {
    let (folder, whole) = (three_shards(150), unbroken(150));
    folder.refuses("merge 0 1 2 -o 1", "it holds shard 1/3");
    folder.write("all", unbroken(300));
    folder.refuses("merge 0 1 2 -o all", "covers |D| ≤ 300");
    folder.write("all", edited(&whole, -11, 5, |line| line["class_number"] = 2.into()));
    folder.refuses("merge 0 1 2 -o all", "another result for D = -11, p = 5");
    folder.write("all", with_failure(&first_lines(&whole, 6), -11, 5, "out of luck"));
    folder.run(0, "merge 0 1 2 -o all");
    assert_eq!(folder.read("all"), whole);
}

#[test]
fn a_failure_survives_a_merge_unless_another_file_has_the_result() {
    let (folder, whole) = (three_shards(150), unbroken(150));
    folder.write("failed", with_failure(&folder.read("1"), -11, 5, "out of luck"));
    assert_eq!(folder.json(1, "merge 0 failed 2 -o all")["failed"], 1);
    assert_eq!(folder.read("all"), with_failure(&whole, -11, 5, "out of luck"));
    for (inputs, output) in [("failed 1", "first"), ("1 failed", "second")] {
        folder.run(0, &format!("merge 0 {inputs} 2 -o {output}"));
        assert_eq!(folder.read(output), whole);
    }
}
