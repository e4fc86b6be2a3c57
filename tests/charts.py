"""Reading the shapes of a chart back, for the tests of the command and of the plans."""

from matplotlib.dates import num2date


def spans(figure, label):
    """The day and hour at which each shape with that label starts and ends."""
    (shapes,) = (shapes for shapes in figure.axes[0].collections if shapes.get_label() == label)
    ends = [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in shapes.get_paths()]
    return [f"{num2date(left):%a %H}-{num2date(right):%a %H}" for left, right in ends]
