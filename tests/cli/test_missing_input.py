"""Some pairs of typer and click pass None for a missing argument. The floor on typer bars them."""


def test_a_command_with_no_input_says_so(command):
    result = command("solve")
    assert result.status == 2
    assert "Missing argument" in result.err
