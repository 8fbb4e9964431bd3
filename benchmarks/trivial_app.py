"""The yardstick for a slider move: one slider and one chart."""

import plotly.graph_objects as go
import streamlit as st

st.title("Trivial")
value = st.slider("Value", 0, 1000, 200)
st.plotly_chart(go.Figure(go.Scatter(y=[0, value]), {"title": {"text": f"{value} reviews"}}))
