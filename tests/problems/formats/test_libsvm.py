import numpy as np
import pytest

from optbench import InputError
from optbench_problems.formats.libsvm import FORMAT, read_libsvm
from optbench_problems.numerics.matrices import dense
from public_data import data_file, optima
from table_files import built, refusal

FORMS = {
    "plain": "1 1:1.5 3:-1\n-1\n-1 2:2\n",
    "zero-based": "1 0:1.5 2:-1\n-1\n-1 1:2\n",
    "query-ids": "1 qid:90000000000000001 1:1.5 3:-1\n-1 qid:2\n-1 qid:2 2:2\n",
    "comments": "# a: b\n1 1:1.5 3:-1 # 4:4\n\n-1#\n-1 2:2\n",
    "any-order": "1 3:-1 1:1.5\n-1\n-1 2:2\n",
    "spacing": " +1  1:1.5\t3:-1 \r\n-1 \r\n-1\u00a02:2",
    "spelling": "1.000000 1:15E-01 2:0 3:−1.\n-1e0\n-1 02:+.2e1\n",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "samples"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_samples(path, form):
    path.write_bytes(FORMS[form].encode())
    samples = read_libsvm(path)
    assert samples.features.toarray().tolist() == [[1.5, 0, -1], [0, 0, 0], [0, 2, 0]]
    assert samples.targets.tolist() == [1, -1, -1]
    assert len(samples.notes) == (form in ("zero-based", "query-ids"))


@pytest.mark.parametrize("row", optima("logistic", "lasso"))
def test_public_files_are_read_as_scikit_learn_reads_them(row):
    from sklearn.datasets import load_svmlight_file

    path = data_file(row["file"])
    features, targets = load_svmlight_file(path)
    assert FORMAT.recognize(path, {}) == row["problem"]
    np.testing.assert_array_equal(dense(read_libsvm(path).features), features.toarray())
    np.testing.assert_array_equal(read_libsvm(path).targets, targets)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("yes 1:1", "the label must be one finite number, not 'yes'"),
        ("1,2 1:1", "the label must be one finite number"),
        ("1e999 1:1", "the label must be one finite number"),
        ("1:1 2:1", "the label must be one finite number"),
        ("1 1:1 2", "expected index:value .* not '2'"),
        ("1 -1:1", "expected index:value"),
        ("1 1.5:1", "expected index:value"),
        ("1 2:1 1:1 2:1", "the index 2 occurs twice"),
        ("1 99999999999999999999:1", "the index 9+ is above the limit"),
        ("1 20000001:1", "the index 20000001 is above the limit, which is 20,000,000 or the number of pairs"),
        *(
            (f"1 2:{value}", f"the value at index 2 must be one finite number, not '{value}'")
            for value in ("", "nan", "inf", "1e999", "1,5", "1_0", "1:2")
        ),
    ],
)
def test_a_fault_is_reported_with_its_line(path, line, cause):
    path.write_text(f"# a comment\n1 1:1 2:1\n\n{line}\n-1 1:2\n")
    with pytest.raises(InputError, match=f"samples, line 4: {cause}"):
        FORMAT.recognize(path, {})


def test_a_long_file_keeps_its_values_and_the_numbers_of_its_lines(path):
    text = "".join(f"{i % 2} {i % 7 + 2}:{i} 1:0.5\n\n" for i in range(10_000))
    path.write_text(text)
    samples = read_libsvm(path)
    assert samples.features.sum(axis=1).tolist() == [i + 0.5 for i in range(10_000)]
    assert samples.lines.tolist() == list(range(1, 20_000, 2))
    path.write_text(f"{text}1 3:1 3:2")
    with pytest.raises(InputError, match="line 20001: the index 3 occurs twice"):
        read_libsvm(path)


def test_hashed_features_are_within_the_limit(path):
    path.write_text(f"1 1:1\n-1 {2**24}:1\n")
    assert read_libsvm(path).features.shape == (2, 2**24)


def test_labels_alone_are_refused(path):
    path.write_text("1\n-1\n")
    with pytest.raises(InputError, match="has no index:value pair"):
        read_libsvm(path)


@pytest.mark.parametrize("text", ["1,2\n3,4\n", "1 2 3\n4 5 6\n", "2024-01-02 10:30,1\n2024-01-02 10:31,2\n"])
def test_a_table_is_not_taken_for_libsvm(path, text):
    path.write_text(text)
    assert FORMAT.recognize(path, {}) is None


def test_three_labels_are_a_lasso_unless_one_is_named_positive(path):
    path.write_text("1 1:1\n2 1:2\n3 1:4\n")
    assert FORMAT.recognize(path, {}) == "lasso"
    assert FORMAT.recognize(path, {"positive": "2"}) == "logistic"


def test_a_long_opening_comment_does_not_hide_the_format(tmp_path):
    (path := tmp_path / "samples").write_text("# a remark\n" * 10_000 + "1 1:2\n-1 2:3\n")
    assert FORMAT.recognize(path, {}) == "logistic"


@pytest.mark.parametrize("line", ["#N/A 1:2", "1 #REF! 2:3", "#DIV/0! 1:2 # a remark"])
def test_the_error_of_a_spreadsheet_is_no_comment(tmp_path, line):
    (path := tmp_path / "file").write_text(f"1 1:1\n{line}\n-1 1:3\n")
    with pytest.raises(InputError, match=r"line 2: .*'#"):
        read_libsvm(path)


def test_a_space_may_follow_a_colon(tmp_path):
    (path := tmp_path / "file").write_text("1 1:1.00 3: .50\n-1 2: .25 3:1.00\n1 qid: 4 1: .75 2:1.00\n")
    assert built(path).optimum.value == pytest.approx(0.0410592123, abs=1e-10)
    path.write_text("1 1:1 2:1\n-1 1: 2:3\n")
    assert "line 2: the value at index 1 must be one finite number" in refusal(path)
