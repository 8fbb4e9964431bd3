"""The yardstick for the dashboard: one input and one chart. ``?typed`` swaps the slider for a field."""

import plotly.graph_objects as go
import streamlit as st

st.title("Trivial")
if "typed" in st.query_params:
    value = int(st.text_input("Value", "200"))
else:
    value = st.slider("Value", 0, 1000, 200)
st.plotly_chart(go.Figure(go.Scatter(y=[0, value]), {"title": {"text": f"{value} reviews"}}))
