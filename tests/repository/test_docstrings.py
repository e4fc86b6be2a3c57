"""Every public name has a complete NumPy-style docstring, and every example in a docstring runs."""

import doctest
import inspect
from functools import cached_property
from importlib import import_module

import pytest
from numpydoc.docscrape import get_doc_object
from numpydoc.validate import validate
from project import ROOT

PUBLIC_MODULES = (
    "onemachine",
    "onemachine.dynasearch",
    "onemachine.exact",
    "onemachine.files",
    "onemachine.heuristics",
    "onemachine.hybrid",
    "onemachine.metric",
    "onemachine.model",
    "onemachine.model.generators",
    "onemachine.plots",
    "onemachine.report",
    "onemachine.study",
    "onemachine.study.protocols",
)

# numpydoc's codes. The docstring exists and has a summary; its sections are known and in the usual order; it
# describes exactly the parameters of the signature, each with a type; and it describes the result.
SUMMARY_CHECKS = {"GL08", "SS01", "GL06", "GL07"}
PARAMETER_CHECKS = {"PR01", "PR02", "PR03", "PR04", "PR07", "PR10"}
RESULT_CHECKS = {"RT01", "RT03", "YD01"}


def public_names():
    """Map the dotted name of each public function, class, method and property to the object."""
    found = {}
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            thing = getattr(module, name)
            if not callable(thing) or thing in found.values():
                continue
            found[f"{module.__name__}.{name}"] = thing
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                is_code = inspect.isfunction(getattr(value, "__func__", value))
                is_field = member in inspect.get_annotations(thing)
                if (is_code or is_property(value)) and not member.startswith("_") and not is_field:
                    found[f"{module.__name__}.{name}.{member}"] = value
    return found


def is_property(thing):
    return isinstance(thing, property | cached_property)


def faults(name, thing):
    checks = SUMMARY_CHECKS | PARAMETER_CHECKS | RESULT_CHECKS
    found = []
    if is_property(thing):  # Its summary says what it is.
        checks = SUMMARY_CHECKS
    elif inspect.isclass(thing):
        if not thing.__doc__ or thing.__doc__.startswith(f"{thing.__name__}("):  # Python wrote the second.
            return ["The class does not have a docstring"]
        sections = get_doc_object(thing, config={"show_class_members": False})
        fields = [field for field in inspect.get_annotations(thing) if not field.startswith("_")]
        if fields and not sections["Parameters"]:  # A record that users only receive may list Attributes.
            checks -= PARAMETER_CHECKS
            entries = [entry for entry in sections["Attributes"] if entry.desc]
            described = {name for entry in entries for name in entry.name.split(", ")}
            found = [f"Attribute {field} is not described" for field in fields if field not in described]
    return found + [message for code, message in validate(name)["errors"] if code in checks]


PUBLIC_NAMES = public_names()


@pytest.mark.parametrize("name", PUBLIC_NAMES)
def test_a_public_name_documents_its_parameters_and_result(name):
    if found := faults(name, PUBLIC_NAMES[name]):
        pytest.fail(f"{name}: {'; '.join(found)}", pytrace=False)


def undocumented(first, second):
    """Add two numbers.

    Parameters
    ----------
    first : int
        The first number.
    """
    return first + second


def test_the_check_notices_a_missing_parameter_and_a_missing_result():
    missing_parameter, missing_result = faults(f"{__name__}.undocumented", undocumented)
    assert "second" in missing_parameter and "Returns" in missing_result


@pytest.mark.parametrize(
    "module",
    [
        ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")
        for path in sorted((ROOT / "src").rglob("*.py"))
        if ">>> " in path.read_text("utf-8")
    ],
)
def test_the_doctests_of_a_module_pass(module, monkeypatch):
    """They run in the repository's folder, so that they can read data/examples/."""
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testmod(import_module(module), optionflags=doctest.ELLIPSIS, verbose=False)
    assert attempted and not failed
