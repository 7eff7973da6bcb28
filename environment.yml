# The same course under conda. docs/install.md has the commands.
name: neuron-labs
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14  # the last numba for Intel Macs stops at 3.13
  - ansi2html>=1.9.1
  - anywidget>=0.9.18
  - charset-normalizer>=3.3
  - cloudpickle>=3
  - contourpy>=1.2
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - jupytext>=1.16
  - markdown-it-py>=3
  - markupsafe>=2.1
  - matplotlib>=3.10
  - nbclient>=0.10
  - nbformat>=5.10
  - nh3>=0.3
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pillow>=10
  - platformdirs>=4
  - psutil>=6
  - pygments>=2.15
  - scipy>=1.15
  - tqdm>=4.66
  # To test the course
  - hatchling>=1.25
  - hypothesis>=6.100
  - mypy>=1.11
  - nbval>=0.11
  - packaging>=24
  - pytest-xdist>=3.6
  - pytest>=8
  - pyyaml>=6
  - ruff>=0.10
  - uv>=0.8
  - pip
  - pip:
      - latex2mathml>=3.77
      - playwright>=1.45
      - -e .[recordings]
